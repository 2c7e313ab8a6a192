import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { MimeExpander } from 'mime-expander';
import MailComposer from 'nodemailer/lib/mail-composer';
import PostalMime from 'postal-mime';
import { expect, test } from 'vitest';
import { zip } from './support/build.js';
import { seeded } from './support/random.js';
import { chunkSizes, treeOf } from './support/trees.js';
import { bytesOf, changed, chunked, partsOf } from './support/walk.js';

const check = (numRuns, ...property) =>
  fc.assert(fc.asyncProperty(...property), { seed: 2026, numRuns, endOnFailure: true });
const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');
const asBuilt = ({ leaves }) => leaves.map(([path, bytes]) => [path, digest(bytes), undefined]);
const asFound = ({ path, error }, bytes) => [`/${path}`.replace(/\/part-[\d-]+\.eml/g, ''), digest(bytes), error];
/** How much of a damaged body is recovered may vary. */
const comparable = (parts) =>
  parts.map(({ id, path, type, body, error }) => [
    id,
    path,
    type,
    error?.code,
    error?.code === 'DAMAGED' || digest(body),
  ]);

test('any tree of containers comes back as built', () =>
  check(100, treeOf(3), async (tree) => {
    expect((await partsOf(tree.bytes)).map((part) => asFound(part, part.body))).toEqual(asBuilt(tree));
  }));

test('and so it does as streams, from any chunks', () =>
  check(60, treeOf(3), chunkSizes, async (tree, sizes) => {
    const found = [];
    for await (const part of new MimeExpander().streams(chunked(tree.bytes, ...sizes))) {
      found.push(asFound(part, await bytesOf(part.stream)));
    }
    expect(found).toEqual(asBuilt(tree));
  }));

test('any chunking gives the same parts, even of what is cut or changed', () =>
  check(150, treeOf(2), chunkSizes, fc.nat(), fc.boolean(), async ({ bytes }, sizes, place, isCut) => {
    const at = place % bytes.length;
    const input = isCut ? bytes.subarray(0, at) : changed(bytes, at);
    expect(comparable(await partsOf(chunked(input, ...sizes)))).toEqual(comparable(await partsOf(input)));
  }));

test('any cut or changed byte is reported or harmless, where checksums cover it', () =>
  check(200, treeOf(2, ['zip', 'tgz']), fc.nat(), fc.nat(255), async (tree, place, mask) => {
    const at = 4 + (place % (tree.bytes.length - 4));
    const parts = await partsOf(mask < 128 ? tree.bytes.subarray(0, at) : changed(tree.bytes, at, mask));
    if (parts.some(({ error }) => error)) return;
    expect(parts.map(({ body }) => digest(body))).toEqual(tree.leaves.map(([, bytes]) => digest(bytes)));
  }));

test('zip members that are inflated together come as they do alone', () => {
  const member = fc.record({ seed: fc.nat(), length: fc.nat(3000), fault: fc.nat(200) });
  return check(60, fc.array(member, { minLength: 2, maxLength: 60, size: 'max' }), async (rows) => {
    const members = rows.map(({ seed, length, fault }, index) => ({
      name: `${index}.txt`,
      content: seeded(seed).text(length),
      ...[{ crc: 1 }, { size: length + 1 }, { size: length >> 1 }, { packed: Buffer.of(3) }][fault],
    }));
    const facts = ({ path, body, error }) => [path, digest(body), error?.code];
    const alone = await Promise.all(members.map((one) => partsOf(zip([one]))));
    expect((await partsOf(zip(members))).map(facts)).toEqual(alone.flat().map(facts));
  });
});

test("mail from nodemailer's composer comes back byte for byte", () => {
  const file = fc.record({
    filename: fc.string({ unit: 'grapheme', minLength: 1, maxLength: 90 }).map((name) => `n${name}.bin`),
    content: fc.uint8Array({ maxLength: 400 }).map((bytes) => Buffer.of(0xf1, ...bytes)),
    cid: fc.option(fc.constant('logo@example.com'), { nil: undefined }),
  });
  const text = fc.string({ unit: 'grapheme', maxLength: 300 }).map((line) => `(${line})`);
  return check(
    150,
    fc.array(file, { minLength: 1, maxLength: 4 }),
    text,
    fc.constantFrom('B', 'Q'),
    async (attachments, subject, textEncoding) => {
      const options = { from: 'a@example.com', subject, text: subject, html: '<p>', attachments, textEncoding };
      const raw = await new MailComposer(options).compile().build();
      const parts = await partsOf(raw);
      const named = parts
        .filter(({ originalName }) => originalName)
        .map(({ originalName, body }) => [originalName, digest(body)]);
      expect(named.sort()).toEqual(attachments.map(({ filename, content }) => [filename, digest(content)]).sort());
      expect([parts.length, parts[0].text()]).toEqual([attachments.length + 2, subject]);
      expect(parts[0].message.subject).toBe((await PostalMime.parse(raw)).subject);
    },
  );
});
