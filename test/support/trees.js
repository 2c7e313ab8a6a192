// Generated trees of containers, each with its bytes and the leaves that must come out of them.
import { constants, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { attachment, base64, concat, entity, mail, mbox, multipart, quotedPrintable, tar, zip } from './build.js';
import { msg, msgFile, tnef } from './outlook.js';
import { seeded } from './random.js';

/** Around the sizes at which one path hands over to another. */
const size = fc.oneof(
  { weight: 12, arbitrary: fc.nat(600) },
  { weight: 2, arbitrary: fc.integer({ min: 60_000, max: 70_000 }) },
  { weight: 1, arbitrary: fc.integer({ min: 1_040_000, max: 1_060_000 }) },
);

const leaf = fc.tuple(fc.nat(), size, fc.boolean()).map(([seed, length, isText]) => {
  const random = seeded(seed);
  // No signature starts with this byte, so no leaf is a container by chance.
  const bytes = isText
    ? Buffer.from(random.text(length).replaceAll('\n', '\r\n'))
    : concat(Buffer.of(0xf1), random.bytes(length));
  return { extension: isText ? 'txt' : 'bin', bytes, leaves: [['', bytes]] };
});

function mailPart({ name, content }, choice) {
  const headers = (encoding) => [
    `Content-Type: application/octet-stream; name="${name}"`,
    `Content-Transfer-Encoding: ${encoding}`,
  ];
  if (choice % 4 === 0) return entity(headers('binary'), content);
  if (choice % 4 === 1) return entity(headers('base64'), base64(content, 1 + (choice % 90)));
  if (choice % 4 === 2 && name.endsWith('.txt')) return entity(headers('quoted-printable'), quotedPrintable(content));
  return attachment(name, content);
}

const PACKERS = {
  zip: (members, choice) => zip(members.map((member) => ({ ...member, method: choice & 8, flags: (choice << 3) & 8 }))),
  tar: (members) => tar(members),
  // Its child is a tar of the same stem.
  tgz: (members, choice) => gzipSync(tar(members), { level: choice % 2 ? constants.Z_BEST_SPEED : 0 }),
  eml(members, choice) {
    const [first, ...rest] = members.map((member, index) => mailPart(member, choice + index));
    return mail(
      [multipart([first], `inner ${choice}`, 'related'), ...rest],
      `outer ${choice} ${members[0].content.length}`,
    );
  },
  tnef: (members) => tnef({ attachments: members.map(({ name, content }) => msgFile(name, content)) }),
  msg: (members) => msg({ attachments: members.map(({ name, content }) => msgFile(name, content)) }),
  mbox: (members, choice) =>
    mbox(members.map(({ name, content }) => mail([attachment(name, content)], `mbox ${choice}`))),
};

function pack(extension, children, choice) {
  const members = children.map((child, index) => ({ name: `${index}.${child.extension}`, content: child.bytes }));
  const leaves = children.flatMap((child, index) =>
    child.leaves.map(([path, bytes]) => [`/${members[index].name.replace('tgz', 'tar')}${path}`, bytes]),
  );
  return { extension, bytes: PACKERS[extension](members, choice), leaves };
}

/** `{ bytes, leaves }`, where a leaf is its path, with a leading slash and without a mailbox's mails, and its bytes. */
export function treeOf(levels, extensions = Object.keys(PACKERS)) {
  const child = levels > 1 ? fc.oneof(leaf, treeOf(levels - 1, extensions)) : leaf;
  return fc
    .tuple(fc.constantFrom(...extensions), fc.array(child, { minLength: 1, maxLength: 3 }), fc.nat())
    .map(([extension, children, choice]) => pack(extension, children, choice));
}

export const chunkSizes = fc
  .array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 99_999 })), { maxLength: 4 })
  .map((sizes) => [...sizes, 5000]);
