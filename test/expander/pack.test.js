import { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, files, mail, tar, tarHeader, zip } from '../support/build.js';
import { untarred, unzipped } from '../support/unpack.js';
import { bytesOf, chunked, filesIn, temporaryFolder } from '../support/walk.js';

const LONG = `${'ü'.repeat(100)}.txt`;
const INPUT = mail([
  attachment('a.txt', 'one'),
  attachment('A.txt', 'two'),
  attachment(LONG, 'x'.repeat(300_000)),
  attachment(
    'b.zip',
    zip([{ name: '../up.txt', content: 'three' }, { name: 'bad.txt', content: 'four', crc: 1 }, { name: 'empty' }]),
  ),
]);
const LEAVES = {
  'a.txt': 'one',
  'A (2).txt': 'two',
  [LONG]: 'x'.repeat(300_000),
  'b.zip/up.txt': 'three',
  'b.zip/bad.txt.damaged': 'four',
  'b.zip/empty': '',
};

describe.each([
  ['zip', unzipped],
  ['tar', untarred],
])('as a %s', (format, read) => {
  const packed = async (input, options, info) =>
    read(await bytesOf(new MimeExpander(options).pack(input, { format, ...info })));

  test('names are safe and numbered, and damage is marked', async () => {
    expect(await packed(INPUT)).toEqual(LEAVES);
    expect(await packed(chunked(INPUT, 997))).toEqual(LEAVES);
  });

  test('an opened container has its children beside it, as in extract', async () => {
    const [folder, input] = [temporaryFolder(), mail([attachment('t.tar', tar(files({ 'a.txt': 'one' })))])];
    await new MimeExpander({ containers: true }).extract(input, folder);
    expect(Object.keys(filesIn(folder)).sort()).toEqual(['t.tar', 't.tar.contents/a.txt']);
    expect(await packed(input, { containers: true })).toEqual(filesIn(folder));
  });

  test('select chooses the leaves', async () => {
    expect(await packed(INPUT, {}, { select: ({ depth }) => depth === 9 })).toEqual({});
    expect(await packed(INPUT, {}, { select: ({ filename }) => filename === 'up.txt' })).toEqual({
      'b.zip/up.txt': 'three',
    });
  });

  test('a limit errors the stream', async () => {
    await expect(packed(INPUT, { limits: { maxParts: 5 } })).rejects.toMatchObject({ code: 'LIMIT' });
  });

  test('a reader that rests holds the input back, and one that cancels ends it', async () => {
    let members = 0;
    const input = Readable.from(
      (function* () {
        for (;;) yield Buffer.concat([tarHeader({ name: `${members++}.bin`, size: 65_536 }), Buffer.alloc(65_536, 1)]);
      })(),
    );
    const reader = new MimeExpander().pack(input, { format }).getReader();
    await reader.read();
    await setTimeout(100);
    expect(members).toBeLessThan(100);
    await reader.cancel();
    expect(input.destroyed).toBe(true);
  });
});

test('a zip refuses more files than its count can hold', async () => {
  const input = tar(Array.from({ length: 65_535 }, (_, index) => ({ name: `${index}` })));
  await expect(bytesOf(new MimeExpander().pack(input))).rejects.toMatchObject({
    code: 'LIMIT',
    message: expect.stringContaining("'tar'"),
  });
});

test('an unknown format is a TypeError', async () => {
  await expect(bytesOf(new MimeExpander().pack(INPUT, { format: 'rar' }))).rejects.toThrow(/format must be/);
});
