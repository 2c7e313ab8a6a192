// Ways to write a zip so that readers may differ on it.
import { crc32 } from 'node:zlib';
import { concat, fields, latin1 } from '../../support/build.js';
import {
  centralOf,
  descriptorOf,
  end64Of,
  endOf,
  extraField,
  layOut,
  localOf,
  locatorOf,
  member,
} from '../../support/zip-layout.js';

const JUNK = ['', '', '\0', '\r\n', 'junk', 'PK', 'PK00', 'PK\x07\x08', '\0'.repeat(12), 'x'.repeat(600)];
const junk = (random) => latin1(random.pick(JUNK));

/** Takes the marked member out of the zip, and gives it as a local header or as a zip of its own. */
function takeOut({ random, zip, file }) {
  zip.members = zip.members.filter((each) => each !== file);
  return concat(junk(random), random.fraction() < 0.5 ? localOf(file) : layOut({ members: [file] }));
}

function changeEnd(zip, change) {
  const { finish = endOf } = zip;
  zip.finish = (stated) => finish({ ...stated, ...change(stated) });
}

function store(each, content) {
  Object.assign(each, { method: 0, packed: content, size: content.length, crc: crc32(content) });
}

/** Puts the marked member into the content of another, and gives a directory that lists it there. */
function hideForRival({ zip, file, other }) {
  zip.members = zip.members.filter((each) => each !== file);
  store(other, concat('cover ', localOf(file)));
  const rival = { count: 1, size: centralOf(file, 0).length };
  zip.gap = (_, body) => centralOf(file, (zip.base ?? 0) + body.indexOf('cover ') + 6);
  return rival;
}

/** Each gets the `zip`; `file`, its marked member; `other`, another one; and `any`, one of those two. */
export const CHANGES = {
  unlisted({ file }) {
    file.isUnlisted = true;
  },
  'a gap'({ random, any }) {
    any.before = junk(random);
  },
  'bytes around'({ random, zip }) {
    zip.prefix = junk(random);
    zip.suffix = junk(random);
    zip.base = random.pick([0, zip.prefix.length]);
  },
  'outside the zip'(sample) {
    const { random, zip } = sample;
    zip[random.pick(['prefix', 'suffix'])] = takeOut(sample);
    zip.base = random.pick([0, zip.prefix?.length ?? 0]);
  },
  'in a comment'(sample) {
    const comment = takeOut(sample);
    const commentLength = sample.random.pick([comment.length, comment.length, 0]);
    if (sample.random.fraction() < 0.5) sample.other.central.comment = comment;
    else changeEnd(sample.zip, () => ({ comment, commentLength }));
  },
  'in an extra field or a name'(sample) {
    const { random, other } = sample;
    const record = random.pick([other, other.local, other.central]);
    if (random.fraction() < 0.7) record.extra = extraField(takeOut(sample));
    else record.name = concat('n', takeOut(sample), '.txt');
  },
  'behind the data of another'(sample) {
    const { random, other } = sample;
    const { length } = other.packed;
    other.packed = concat(other.packed, random.pick(['', descriptorOf(other)]), takeOut(sample));
    if (random.fraction() < 0.3) random.pick([other.local, other.central]).packedSize = length;
  },
  'in the content of another'(sample) {
    const { random, other } = sample;
    const first = member('', random.pick(['', 'first', 'long'.repeat(20_000)]), { method: 0 });
    const descriptor = descriptorOf(first, { signature: random.pick(['PK\x07\x08', '']), width: random.pick([4, 8]) });
    const lying = descriptorOf({ ...first, packedSize: 77, size: 77 });
    store(other, concat(first.packed, random.pick(['', descriptor, lying]), takeOut(sample)));
    const { size, crc } = first;
    Object.assign(other.local, random.pick([{}, { flags: 8 }, { size }, { size, crc, packedSize: size }]));
  },
  'in a second directory'(sample) {
    const { random, zip } = sample;
    const rival = hideForRival(sample);
    zip.finish = (stated) => {
      const both = [stated, { ...rival, offset: stated.gapOffset }];
      const [one, two] = random.fraction() < 0.5 ? both : both.toReversed();
      const position = stated.offset + stated.size;
      const unknown = { count: 0xffff, size: 0xffffffff, offset: 0xffffffff };
      return random.pick([
        endOf({ ...stated, count: random.pick([1, stated.count]), offset: stated.gapOffset }),
        endOf({ ...stated, size: stated.size + rival.size }),
        concat(endOf(one), endOf(two)),
        endOf({ ...one, comment: endOf({ ...two, commentLength: random.pick([0, 9]) }) }),
        concat(end64Of(one), locatorOf(position), endOf(two)),
        concat(end64Of(one), end64Of(two), locatorOf(position), endOf(unknown)),
      ]);
    };
  },
  'a second record for the same bytes'({ random, zip, file }) {
    const empty = { size: 0, packedSize: 0, crc: 0, method: 0 };
    const twin = { ...file, central: random.pick([{}, empty, { name: 'twin/' }]) };
    zip.members.splice(random.between(0, zip.members.length), 0, twin);
  },
  'listed as shorter'({ random, file, mark }) {
    const size = random.pick([0, 0, 3]);
    const shorter = { size, crc: crc32(mark.subarray(0, size)) };
    const record = random.pick([file, file.local, file.central]);
    Object.assign(record, shorter, random.pick([{}, { packedSize: size }, { packedSize: size, method: 0 }]));
  },
  'listed as it is packed'({ random, file }) {
    const raw = { method: 0, size: file.packed.length, crc: crc32(file.packed) };
    Object.assign(random.pick([file.local, file.central]), raw);
  },
  'listed as no file'({ random, file }) {
    const attributes = random.pick([0x10, 0x08, 0o040755, 0o120777, 0o010644, 0o020644, 0o140755]);
    if (random.fraction() < 0.6) file.attributes = attributes > 0xff ? attributes * 0x10000 : attributes;
    else random.pick([file, file.local, file.central]).name = random.pick(['a/', 'a\\', '', '.', 'a.bin\0/']);
  },
  'named as another'({ random, file, other }) {
    random.pick([file, file.local, file.central]).name = other.name;
  },
  'a name in Unicode too'({ random, file }) {
    const name = random.pick(['a/', '', 'b.txt']);
    file.extra = extraField(concat(fields(1, 1, 4, crc32(file.name)), name), 0x7075);
  },
  'other flags'({ random, any }) {
    random.pick([any, any.local, any.central]).flags = random.pick([0, 8, 8, 8, 1, 0x20, 0x808, 0x2000]);
  },
  'an odd descriptor'({ random, any }) {
    any.flags = 8;
    any.descriptor = random.pick([false, { signature: '' }, { width: 8 }, { signature: '', width: 8 }]);
  },
  'sizes in zip64'({ random, any }) {
    const [whole, none] = [fields(8, any.size, 8, any.packed.length), fields(16, 0)];
    const extra = concat(random.pick([[whole], [none], [none, whole], [whole, none]]).map((one) => extraField(one, 1)));
    const sizes = random.pick([{ size: 0xffffffff, packedSize: 0xffffffff }, { packedSize: 0xffffffff }, {}]);
    Object.assign(random.pick([any.local, any.central]), sizes, { extra });
  },
  'a false count or size'({ random, zip }) {
    changeEnd(zip, ({ count, size, offset, records: [first = ''] }) =>
      random.pick([
        { count: 0 },
        { count: count - 1 },
        { size: 0 },
        { count: 0, size: 0 },
        { count: count - 1, size: size - first.length },
        { count: count - 1, size: size - first.length, offset: offset + first.length },
      ]),
    );
  },
  "a jar's manifest"({ zip }) {
    zip.members.unshift(member('META-INF/MANIFEST.MF', 'Manifest-Version: 1.0\r\n'));
  },
};
