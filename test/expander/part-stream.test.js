import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { entity, files, tar, zip } from '../support/build.js';
import { seeded } from '../support/random.js';
import { LEAVES, MAIL } from '../support/samples.js';
import { bytesOf, chunked, collect, expected } from '../support/walk.js';

const expander = new MimeExpander();

describe('streams', () => {
  const big = seeded(2).bytes(3_000_000);
  const input = gzipSync(tar(files({ 'one.bin': big, 'two.bin': big, 'three.txt': 'three' })));

  test('gives the same leaves', async () => {
    const rows = [];
    for await (const part of expander.streams(MAIL)) rows.push([part.path, `${await bytesOf(part.stream)}`]);
    expect(rows).toEqual(expected(LEAVES));
  });

  test('skips what is not read, or is read in part', async () => {
    const seen = [];
    for await (const { filename, stream } of expander.streams(chunked(input, 70_000))) {
      stream.on('error', (error) => seen.push(error));
      if (filename === 'two.bin') await once(stream, 'readable');
      seen.push(filename === 'three.txt' ? `${await bytesOf(stream)}` : filename);
    }
    expect(seen).toEqual(['one.bin', 'two.bin', 'three']);
  });

  test('lets a pipe finish that was not awaited', async () => {
    const results = [];
    for await (const { stream } of expander.streams(input)) results.push(bytesOf(stream.pipe(new PassThrough())));
    expect((await Promise.all(results)).map(({ length }) => length)).toEqual([big.length, big.length, 5]);
  });

  test.each([10, 2_000_000])('a fault after %i bytes errors that stream, and the loop goes on', async (size) => {
    const outcomes = [];
    for await (const part of expander.streams(
      zip([
        { name: 'bad', content: big.subarray(0, size), crc: 1 },
        { name: 'good', content: 'ok' },
      ]),
    )) {
      let length = 0;
      try {
        for await (const chunk of part.stream) length += chunk.length;
      } catch (error) {
        expect(error).toBe(part.error);
      }
      outcomes.push([length, part.error?.code, part.stream.errored?.code]);
    }
    expect(outcomes).toEqual([
      [size, 'DAMAGED', 'DAMAGED'],
      [2, undefined, undefined],
    ]);
  });

  test('a cut inside a skipped member is still reported', async () => {
    const parts = await collect(expander.streams(input.subarray(0, 2_000_000), { filename: 'a.tgz' }));
    expect(parts.map(({ path, error }) => [path, error?.code])).toEqual([
      ['one.bin', undefined],
      ['a.tar', 'TRUNCATED'],
    ]);
  });

  test('reads no further than its reader', async () => {
    let pulled = 0;
    async function* endless() {
      yield entity(['From: a@example.com', 'MIME-Version: 1.0', 'Content-Type: application/pdf'], '');
      for (; ; pulled++) yield big.subarray(0, 65_536);
    }
    for await (const { stream } of expander.streams(endless())) {
      await once(stream, 'readable');
      await setTimeout(50);
      break;
    }
    expect(pulled).toBeLessThan(8);
  });
});
