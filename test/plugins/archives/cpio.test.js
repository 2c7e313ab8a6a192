import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { concat } from '../../support/build.js';
import { A, B } from '../../support/samples.js';
import { cpio } from '../../support/unix-archives.js';
import { changed, fixture, listing, partsOf } from '../../support/walk.js';

const contentsOf = async (input) => (await partsOf(input)).map(({ body, error }) => error?.code ?? `${body}`);

test.each(['newc.cpio', 'odc.cpio', 'binary.cpio'])('a cut %s is flagged', async (name) => {
  expect(await contentsOf(fixture(name).subarray(0, 400))).toEqual(['TRUNCATED']);
});

test('one that lacks its trailer is flagged', async () => {
  const input = cpio([A]);
  expect(await contentsOf(input.subarray(0, input.lastIndexOf('070701')))).toEqual(['alpha', 'TRUNCATED']);
});

test('a broken header is flagged', async () => {
  const input = cpio([A, B]);
  expect(await contentsOf(changed(input, input.indexOf('b.txt') - 20, 0x40))).toEqual(['alpha', 'DAMAGED']);
});

test("the crc variant's sums are checked", async () => {
  const parts = await partsOf(changed(fixture('crc.cpio'), 400, 1));
  expect(parts.map(({ error }) => error?.code)).toEqual(['DAMAGED', undefined, undefined]);
});

test('a file with a device number is a file, with its time', async () => {
  const [{ body, modified }] = await partsOf(cpio([{ ...A, device: 7 }]));
  expect([`${body}`, modified]).toEqual(['alpha', new Date('2026-01-06T08:30:00Z')]);
});

test('each hard link gets the data that is stored once', async () => {
  const link = { inode: 9, links: 2 };
  expect(await listing(cpio([{ name: 'first', ...link }, B, { ...A, ...link }]))).toEqual([
    ['first', 'alpha'],
    ['b.txt', 'beta'],
    ['a.txt', 'alpha'],
  ]);
});

test('whatever has content arrives, except the path in a link', async () => {
  const members = [
    { name: 'folder', mode: 0o40755, content: 'one' },
    { name: 'pipe', mode: 0o10644 },
    { name: 'link', mode: 0o120777, content: 'a.txt' },
    { name: 'false link', mode: 0o120777, content: 'two\n' },
    { name: 'TRAILER!!!', content: 'three' },
  ];
  expect(await contentsOf(cpio(members))).toEqual(['one', 'two\n', 'three']);
});

test('what follows the trailer arrives', async () => {
  const input = concat(cpio([A]), cpio([B]), gzipSync(cpio([{ name: 'init', content: 'gamma' }])));
  expect(await contentsOf(input)).toEqual(['alpha', 'beta', 'gamma']);
});

test('folders count toward maxParts', async () => {
  const input = cpio(Array(20).fill({ name: 'folder', mode: 0o40755 }));
  await expect(partsOf(input, { limits: { maxParts: 10 } })).rejects.toThrow('maxParts');
});
