import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { ExpandError, MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import {
  attachment,
  concat,
  entity,
  files,
  hollowTar,
  mail,
  mailOf,
  multipart,
  nest,
  tar,
  textPart,
  zip,
} from '../support/build.js';
import { tinyParts } from '../support/hostile/engine.js';
import { bytesOf, changed, chunked, fixture, partsOf } from '../support/walk.js';

const MIB = 2 ** 20;
const walk = (input, limits) => new MimeExpander({ limits }).walk(input);
const gzips = (levels) => nest(levels, 'x', (inner) => gzipSync(inner));
const multiparts = (levels) => mailOf(nest(levels, textPart('x'), (inner, level) => multipart([inner], `b${level}`)));
const ZEROS = gzipSync(Buffer.alloc(16 * MIB));

async function drain(input, limits) {
  let bytes = 0;
  for await (const { stream } of new MimeExpander({ limits }).streams(input)) {
    for await (const chunk of stream) bytes += chunk.length;
  }
  return bytes;
}

async function expectRefused(walking, option) {
  const error = await walking.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(ExpandError);
  expect([error.code, /limits\.(\w+)/.exec(error.message)?.[1]]).toEqual(['LIMIT', option]);
  return error;
}

function endless(start, repeated) {
  return Readable.from(
    (function* () {
      yield Buffer.from(start);
      for (const chunk = Buffer.from(repeated); ; ) yield chunk;
    })(),
  );
}

test.each([
  ['maxNesting', 'gzips', gzips(3), 3],
  ['maxNesting', 'a mail and its multiparts', multiparts(3), 4],
  ['maxNesting', 'a gzip in a multipart', mail([attachment('a.gz', gzipSync('x'))]), 3],
  ['maxParts', 'all levels', tar(files({ a: 'a', 'b.zip': zip(files({ c: 'c', d: 'd' })) })), 4],
  ['maxParts', 'folders and links', tar([{ name: 'd/', kind: '5' }, { name: 'l', kind: '2' }, { name: 'a' }]), 3],
  ['maxParts', 'folders in a zip', zip(files({ 'd/': '', 'e/': '' })), 2],
  ['maxPartBytes', 'a leaf', zip(files({ a: 'x'.repeat(5000) })), 5000],
  ['maxTotalBytes', 'all levels', gzipSync(tar(files({ a: 'x'.repeat(100) }))), 2048 + 100],
  ['maxHeaderBytes', 'a mail', entity(['From: a@example.com', 'Subject: a'], 'x'), 35],
  ['maxHeaderBytes', 'a zip', zip(files({ ['n'.repeat(300)]: 'x' })), 300],
  ['maxHeaderBytes', 'a tar', tar([{ name: 'L', kind: 'L', content: 'n'.repeat(300) }, { name: 'a' }]), 300],
])('%s counts %s exactly', async (option, _, input, needed) => {
  await walk(input, { [option]: needed });
  await expectRefused(walk(input, { [option]: needed - 1 }), option);
  await expectRefused(walk(chunked(input, 7), { [option]: needed - 1 }), option);
});

test('the error has the path that it concerns', async () => {
  const input = tar(files({ 'b.zip': zip(files({ 'big.txt': 'x'.repeat(5000) })) }));
  expect((await expectRefused(walk(input, { maxPartBytes: 4999 }), 'maxPartBytes')).path).toBe('b.zip/big.txt');
});

/** Of 640,000 folders, which is fewer than `maxParts`. */
function fanOut() {
  const members = (count, name, content) => Array(count).fill({ name, content });
  return nest(2, zip(members(1600, 'd/', '')), (inner) => zip(members(20, 'a.zip', inner)));
}

describe('with the defaults', () => {
  test.each([
    ['200 gzips', () => gzips(200), 'maxNesting'],
    ['500 multiparts', () => multiparts(500), 'maxNesting'],
    ['an endless header', () => endless('From: a@example.com\r\n', 'Received: by x\r\n'.repeat(999)), 'maxHeaderBytes'],
    ['an endless line', () => endless('From: a@example.com\r\nSubject: ', 'x'.repeat(9999)), 'maxHeaderBytes'],
    ['an endless gzip name', () => endless([0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3], 'n'.repeat(9999)), 'maxHeaderBytes'],
    ['endless compressed zeros', () => endless('', ZEROS), 'maxRatio'],
    ['a fan of zips around tiny entries', fanOut, 'maxRatio'],
    ['a sparse member of 1 TiB', hollowTar, 'maxRatio'],
  ])('%s is refused', (_, input, option) => expectRefused(drain(input()), option));

  test('a high ratio is harmless up to 256 MiB', async () => {
    expect(await drain(concat(Array(16).fill(ZEROS)))).toBe(256 * MIB);
  });
});

test('maxRatio can be raised', async () => {
  expect(await drain(concat(Array(17).fill(ZEROS)), { maxRatio: 2000 })).toBe(272 * MIB);
});

test('overlapping zip members each count', async () => {
  const members = [0, 1, 2].map((index) => ({
    name: `${index}`,
    content: 'x'.repeat(999),
    offset: index ? 0 : undefined,
  }));
  await expectRefused(walk(zip(members), { maxTotalBytes: 2000 }), 'maxTotalBytes');
});

test('streamed leaves are exempt from maxPartBytes', async () => {
  expect(await drain(ZEROS, { maxPartBytes: MIB })).toBe(16 * MIB);
  await expectRefused(walk(ZEROS, { maxPartBytes: MIB }), 'maxPartBytes');
});

test('looking for the end of the headers of an unopened mail stops at maxPartBytes', async () => {
  const input = chunked(mailOf('Received: by x\r\n'.repeat(500_000)), 65_536);
  const limits = { maxHeaderBytes: Number.POSITIVE_INFINITY, maxPartBytes: 500_000 };
  await expectRefused(new MimeExpander({ limits }).createMedia(input), 'maxPartBytes');
  expect(input.readableEnded).toBe(false);
});

test('maxTempBytes holds a zip from a stream, but not one that is read in place', async () => {
  const input = zip([{ name: 'a', content: Buffer.alloc(300_000), method: 0 }]);
  const limits = { maxPartBytes: 100_000, maxTempBytes: 200_000 };
  await expectRefused(drain(chunked(input, 9999), limits), 'maxTempBytes');
  expect(await drain(input, limits)).toBe(300_000);
  expect(await drain(chunked(input, 9999), { ...limits, maxTempBytes: input.length })).toBe(300_000);
});

describe('a dictionary', () => {
  test('that is stated and not used costs nothing', async () => {
    // This is the high byte of the dictionary's size, which then is nearly 4 GiB.
    const input = changed(fixture('tree.tar.lzma'), 4, 0xff);
    const parts = await partsOf(input, { limits: { maxPartBytes: 10_000 } }, { filename: 'tree.tar.lzma' });
    expect(parts.map(({ path, error }) => error ?? path)).toEqual(['a.txt', 'docs/b.pdf', 'docs/empty']);
  });

  test.each(['zeros.xz', 'zeros.lzma', 'zeros.zst', 'zeros.7z'])(
    'of %s is held to maxPartBytes as it fills',
    async (name) => {
      const error = await expectRefused(drain(fixture(name), { maxPartBytes: MIB }), 'maxPartBytes');
      expect(error.message).toMatch(/dictionary/);
      expect(await drain(fixture(name))).toBe(64 * MIB);
    },
  );
});

describe('below the limits', () => {
  test('50,000 continuations make one name', async () => {
    const sections = Array.from({ length: 50_000 }, (_, index) => `;\r\n filename*${index}*=%41`);
    const [part] = await partsOf(mail([entity([`Content-Disposition: attachment${sections.join('')}`], 'x')]));
    expect(part.originalName).toBe('A'.repeat(50_000));
  });

  test('a million lines that nearly match a boundary are content', async () => {
    const text = '--boundarx\r\n'.repeat(1_000_000);
    for await (const { stream } of new MimeExpander().streams(mail([textPart(text)], 'boundary'))) {
      expect((await bytesOf(stream)).equals(Buffer.from(text))).toBe(true);
    }
    expect.assertions(1);
  });
});

test('what mail() holds counts toward maxPartBytes, once it is much', async () => {
  const expander = new MimeExpander({ limits: { maxPartBytes: 1 << 20 } });
  expect((await expander.mail(tinyParts(1000))).parts).toHaveLength(1000);
  await expect(expander.mail(tinyParts(20_000))).rejects.toThrow(/whole mail passes limits.maxPartBytes/);
});
