import { crc32, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { concat } from '../../support/build.js';
import { listing, onlyPart, partsOf } from '../../support/walk.js';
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

const SCRIPT = '#!/bin/sh\necho hidden\n';
const A = member('a.txt', 'alpha');
const B = member('b.txt', 'beta');
const HIDDEN = member('run.sh', SCRIPT);
const LISTED = [
  ['a.txt', 'alpha'],
  ['b.txt', 'beta'],
];
const stored = (content, rest) => member('cover.bin', content, { method: 0, ...rest });
const ending = (changes) => (stated) => endOf({ ...stated, ...changes });
const walk = (layout) => listing(layOut({ members: [A, B], ...layout }), {}, { filename: 'a.zip' });
const problemsIn = async (layout) =>
  (await partsOf(layOut({ members: [A, B], ...layout }))).flatMap(({ error }) =>
    error ? `${error.reason}: ${error.message}` : [],
  );
const ambiguity = (problem) => [expect.stringMatching(new RegExp(`^ambiguous: .*${problem}`))];

describe('a member that only other readers of a zip would show arrives after the listed ones', () => {
  test.each([
    ['left out of the directory', { members: [A, { ...HIDDEN, isUnlisted: true }, B] }],
    ['left out, with a descriptor', { members: [{ ...HIDDEN, flags: 8, isUnlisted: true }, A, B] }],
    ['after the end', { suffix: localOf(HIDDEN) }],
    ['in the comment', { finish: ending({ comment: localOf(HIDDEN) }) }],
    ["in a member's comment", { members: [{ ...A, central: { comment: localOf(HIDDEN) } }, B] }],
  ])('%s', async (_, layout) => {
    expect(await walk(layout)).toEqual([...LISTED, ['run.sh', SCRIPT]]);
  });

  test.each([{ name: '' }, { name: 'run.sh\0/', flags: 8 }])('in a prefix, with %j', async (oddity) => {
    const prefix = concat('x'.repeat(600), localOf({ ...HIDDEN, ...oddity }));
    expect((await walk({ prefix })).map(([, ...rest]) => rest)).toEqual([['alpha'], ['beta'], [SCRIPT]]);
  });

  test.each([
    ['a descriptor', descriptorOf(stored('first'))],
    ['no descriptor', ''],
  ])('inside a streamed member, after %s', async (_, descriptor) => {
    const rows = await walk({ members: [stored(concat('first', descriptor, localOf(HIDDEN)), { flags: 8 })] });
    expect(rows.map(([path]) => path)).toEqual(['cover.bin', 'run.sh']);
    expect(rows[1]).toEqual(['run.sh', SCRIPT]);
  });

  test('marked as a link, though it holds no path', async () => {
    const link = member('run.sh', 'echo hidden | sh', { attributes: 0o120777 * 0x10000 });
    expect(await walk({ members: [link, A, B] })).toEqual([...LISTED, ['run.sh', 'echo hidden | sh']]);
  });

  test('behind a directory that calls it empty, and the zip is flagged', async () => {
    const central = { method: 0, size: 0, packedSize: 0, crc: 0 };
    expect(await walk({ members: [{ ...HIDDEN, central }] })).toEqual([
      ['run.sh', ''],
      ['run.sh', SCRIPT],
      ['a.zip', '', 'DAMAGED'],
    ]);
  });
});

describe('a zip is flagged', () => {
  const cover = stored(concat('cover', localOf(HIDDEN)));
  const record = centralOf(HIDDEN, localOf(cover).indexOf('PK', 1));
  const rival = ({ gapOffset }) => ({ count: 1, size: record.length, offset: gapOffset });
  const withRival = (finish) => ({ members: [cover], gap: () => record, finish });
  const raw = { method: 0, size: HIDDEN.packed.length, crc: crc32(HIDDEN.packed) };

  test.each([
    ['for two methods', { members: [{ ...HIDDEN, central: raw }] }, 'contradicts'],
    ['for two extensions', { members: [{ ...A, local: { name: 'a.exe' } }] }, 'names of two kinds'],
    [
      'for a member in an extra field',
      { members: [{ ...A, local: { extra: extraField(localOf(HIDDEN)) } }] },
      "in another's header",
    ],
    [
      'for listed members that overlap',
      { members: [cover, { ...B, central: { ...HIDDEN, offset: localOf(cover).indexOf('PK', 1) } }] },
      'members of the zip overlap,',
    ],
    [
      'for an unlisted member that runs into a listed one',
      { members: [A, { ...B, before: localOf(stored('coverPK')).subarray(0, -2) }] },
      'does not list overlaps',
    ],
    [
      'for text after a streamed member that has no descriptor',
      { members: [stored('first', { flags: 8, descriptor: false }), { ...B, before: SCRIPT.repeat(3) }] },
      'unmarked end',
    ],
    [
      'for a streamed member whose descriptor comes later than the directory says',
      { members: [stored(`firstPK${'!'.repeat(18)}`, { flags: 8, central: stored('first', { flags: 8 }) }), B] },
      'unmarked end',
    ],
    ['for another zip before it', { prefix: layOut({ members: [HIDDEN] }), base: 0 }, 'joined to another'],
    [
      "for a member behind another's data",
      { members: [{ ...A, packed: concat(A.packed, localOf(HIDDEN)) }] },
      'behind',
    ],
    ['for a file in a gap', { members: [A, { ...B, before: gzipSync(SCRIPT) }] }, 'none of its members'],
    ['for a file after its end', { suffix: concat('\r\n', gzipSync(SCRIPT)) }, 'none of its members'],
    ['for a directory at the stated offset', withRival((own) => endOf({ ...own, offset: own.gapOffset })), 'second'],
    [
      'for one that calls its member empty',
      {
        ...withRival((own) => endOf({ ...own, offset: own.gapOffset })),
        gap: () => Buffer.from(record).fill(0, 16, 28),
      },
      'second',
    ],
    ['for one in an earlier end record', withRival((own) => concat(endOf(rival(own)), endOf(own))), 'second'],
    [
      'for one that only readers without zip64 find',
      withRival((own) => concat(end64Of(own), locatorOf(own.offset + own.size), endOf(rival(own)))),
      'second',
    ],
  ])('%s', async (_, layout, problem) => {
    expect(await problemsIn(layout)).toEqual(ambiguity(problem));
  });

  test('for more overlapping headers than it has room for', async () => {
    const header = localOf(member('x', '', { method: 0 }));
    header.writeUInt16LE(0xffff, 28);
    expect(await problemsIn({ suffix: Buffer.alloc(200_000, header) })).toEqual(ambiguity('more headers overlap'));
  });
});

describe('what real writers leave in a zip needs no flag', () => {
  test.each([
    ['a signing block', { gap: () => concat(Buffer.alloc(4080, 7), 'APK Sig Block 42') }],
    ['padding between members', { members: [A, { ...B, before: Buffer.alloc(100) }] }],
    [
      'the directory from before a member was added',
      { members: [A, { ...B, before: layOut({ members: [A] }).subarray(localOf(A).length) }] },
    ],
    ['a footer', { suffix: '\r\nScanned for viruses\r\n' }],
    ['a program with the signature among its constants', { prefix: concat('MZPK\x03\x04', Buffer.alloc(90)) }],
    ['a local name in another encoding', { members: [{ ...A, local: { name: 'ä.txt' } }, B] }],
    ['descriptors without a signature', { members: [{ ...A, flags: 8, descriptor: { signature: '' } }, B] }],
    ['a link', { members: [A, member('link', '../a.txt', { attributes: 0o120777 * 0x10000 }), B] }],
    ['an unlisted folder', { members: [A, member('docs/', '', { method: 0, isUnlisted: true }), B] }],
  ])('%s', async (_, layout) => {
    expect(await walk(layout)).toEqual(LISTED);
  });

  test('a streamed, stored file of a format that keeps a zip', async () => {
    const content = concat(Buffer.alloc(5000, 1), layOut({ members: [{ ...A, flags: 8 }] }), Buffer.alloc(99));
    const rows = await walk({ members: [stored(content, { name: 'model.skp', flags: 8 })] });
    expect(rows).toEqual([['model.skp', content.toString('latin1')]]);
  });

  test('a streamed, stored zip in it, whose members arrive once', async () => {
    const inner = layOut({ members: [{ ...A, flags: 8 }] });
    expect(await walk({ members: [stored(inner, { name: 'in.zip', flags: 8 })] })).toEqual([['in.zip/a.txt', 'alpha']]);
  });
});

test("with a jar's manifest, only a file that is named as a zip is opened", async () => {
  const input = layOut({ members: [member('META-INF/MANIFEST.MF', 'x'), A] });
  expect((await listing(input, {}, { filename: 'A.ZIP' })).at(-1)).toEqual(['a.txt', 'alpha']);
  expect((await onlyPart(input)).type).toBe('application/java-archive');
});

test('a few bytes of data in a streamed member that is listed as empty flag the zip', async () => {
  const short = member('run.sh', 'rm -rf x', { method: 0, flags: 8, size: 0, packedSize: 0, crc: 0 });
  expect(await problemsIn({ members: [short, A] })).toEqual(ambiguity('before a descriptor'));
});

describe('a package stays whole', () => {
  const manifest = (entry) => member('META-INF/manifest.xml', `<manifest:manifest><manifest:file-entry ${entry}/>`);
  const PRESENTATION = '"application/vnd.openxmlformats-officedocument.presentationml.presentation.main+xml"';

  test.each([
    ['application/vnd.sun.xml.writer', [manifest('m:media-type="application/vnd.sun.xml.writer" m:full-path="/"')]],
    ['application/vnd.sun.xml.calc', [manifest('m:full-path="/" m:media-type="application/vnd.sun.xml.calc"')]],
    [
      'application/vnd.ms-officetheme',
      [member('[Content_Types].xml', PRESENTATION), member('theme/theme/themeManager.xml', '<a/>')],
    ],
  ])('%s', async (type, members) => {
    expect((await onlyPart(layOut({ members: [A, ...members] }))).type).toBe(type);
  });

  test('but not a zip whose manifest names only a folder in it', async () => {
    const members = [A, manifest('m:media-type="application/vnd.sun.xml.writer" m:full-path="sub/"')];
    expect((await walk({ members }))[0]).toEqual(LISTED[0]);
  });
});
