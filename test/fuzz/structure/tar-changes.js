// Ways to write a tar so that readers may differ on it. A member may have `before` it the members that describe it.
import { concat, latin1, paxHeader, tar } from '../../support/build.js';

export const render = (members, endBlocks = 0) =>
  concat(
    members.flatMap((each) => [render(each.before ?? []), each.raw ?? tar([each], 0)]),
    Buffer.alloc(512 * endBlocks),
  );

const describe = (random, member, description) =>
  member.before.splice(random.between(0, member.before.length), 0, description);

function takeOut({ archive, file }) {
  archive.members = archive.members.filter((each) => each !== file);
  return render([file]);
}

/** Makes `member` state the size `other` in one place and its true size in another. */
function stateTwoSizes(random, member, other) {
  const sizes = [member.content.length, other];
  const [one, two] = random.fraction() < 0.5 ? sizes : sizes.toReversed();
  const spelled = random
    .pick(['%', '%', '%', '+%', ' %', '% ', '%x', '0%', '%.0', '%e0', '%_0', '-%'])
    .replace('%', one);
  const octal = (size) => size.toString(8).padStart(4, '0');
  const field = (text) => (block) => block.fill(0, 124, 136).write(text, 124, 'latin1');
  member.size = two;
  random.pick([
    () => member.before.push(paxHeader({ size: spelled }, random.pick(['x', 'x', 'g', 'X']))),
    () => member.before.push(paxHeader({ size: `0x${one.toString(16)}` })),
    () => member.before.push(paxHeader({ size: one }), paxHeader(random.pick([{ size: two }, { size: '' }, { a: 1 }]))),
    () =>
      member.before.push({
        ...paxHeader({}),
        content: paxHeader({ size: one }).content + paxHeader({ size: two }).content,
      }),
    () => member.before.push(paxHeader({ size: one }), paxHeader({ a: 1 }, 'g')),
    () => member.before.push(paxHeader({ comment: `\n${paxHeader({ size: one }).content}` })),
    () => member.before.push({ ...paxHeader({}), content: `\0${paxHeader({ size: one }).content}` }),
    () =>
      member.before.push(
        paxHeader({ [random.pick(['SCHILY.realsize', 'GNU.sparse.size', 'GNU.sparse.realsize'])]: one }),
      ),
    () => Object.assign(member, { patch: field(`${random.pick(['\0', ' \0', '0o', '+', '\t', '0 '])}${octal(one)}`) }),
    () => Object.assign(member, { patch: field(`${octal(one)}${random.pick(['\0', ' ', '_', '9'])}${octal(two)}`) }),
  ])();
}

/** Each gets the `archive`; `file`, its marked member; `other`, another one; and `any`, one of those two. */
export const CHANGES = {
  'another type'({ random, any }) {
    any.kind = random.pick([...'\x001234567ADEIKLMNSVXZgx ']);
  },
  "a folder's name"({ random, any }) {
    if (random.fraction() < 0.5) any.name += '/';
    else describe(random, any, random.pick([paxHeader({ path: 'p/' }), { name: 'l', kind: 'L', content: 'l/\0' }]));
  },
  'one more description'({ random, any }) {
    const long = (kind) => ({ name: 'l', kind, content: 'long\0' });
    const empty = (kind) => ({ name: 'e', kind });
    const all = [
      long('L'),
      long('K'),
      long('N'),
      empty('x'),
      empty('V'),
      paxHeader({ a: 1 }),
      paxHeader({ a: 1 }, 'g'),
    ];
    describe(random, any, random.pick(all));
  },
  'a shorter size too'({ random, file }) {
    stateTwoSizes(random, file, random.pick([0, 0, 3]));
  },
  'in the content of another'(sample) {
    const { random, other } = sample;
    const cover = Buffer.alloc(random.pick([0, 512, 512]), 'cover ');
    const decoy = random.fraction() < 0.3 ? Buffer.alloc(1024) : '';
    other.content = concat(cover, decoy, takeOut(sample));
    if (random.fraction() < 0.8) stateTwoSizes(random, other, cover.length);
  },
  'behind a member that swallows it'({ random, archive, file, other }) {
    const swallower = { name: 's.txt', size: render([file]).length };
    archive.members = [...archive.members.filter((each) => each !== file && each !== other), other, file];
    other.content = tar([swallower], 0);
    if (random.fraction() < 0.8) stateTwoSizes(random, other, 0);
  },
  'in a description'(sample) {
    const { random, other } = sample;
    const first = random.pick(['name', paxHeader({ a: 1 }).content, '']);
    const content = concat(first, Buffer.alloc(-first.length & 511), takeOut(sample));
    describe(random, other, { name: 'd', kind: random.pick([...'LKNxXgVDA']), content });
  },
  'after the end'(sample) {
    const { random, archive } = sample;
    const between = random.pick(['', '\0', '\r\n', 'x'.repeat(512), '\0'.repeat(100)]);
    archive.suffix = concat(between, takeOut(sample));
  },
  'a stray block'({ random, any }) {
    describe(random, any, { raw: Buffer.alloc(random.pick([512, 512, 1024, 1]), random.pick([0, 0, ' ', 'x'])) });
  },
  'another magic'({ random, any }) {
    const { patch } = any;
    const magic = latin1(random.pick(['\0'.repeat(8), 'ustar  \0', 'ustar\0xx']));
    any.patch = (block) => {
      patch?.(block);
      magic.copy(block, 257);
    };
  },
};
