import { deflateRawSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { concat, fields, zip } from '../../support/build.js';
import { seeded } from '../../support/random.js';
import { A, B, TWO } from '../../support/samples.js';
import { chunked, codesOf, expected, fixture, listing, partsOf } from '../../support/walk.js';

describe('zip', () => {
  test.each([
    ['written by fflate', Buffer.from(zipSync({ 'a.txt': Buffer.from('alpha'), 'b.txt': Buffer.from('beta') }))],
    ['after other bytes', concat('#!/bin/sh\nexit\n', zip([A, B]))],
    ['before other bytes', concat(zip([A, B]), Buffer.alloc(300_000, 'PK'))],
    ['with an end record in its comment', zip([A, B], { comment: zip([]) })],
    ['that counts too few members', zip([A, B], { count: 1 })],
    ['with left-over bytes in an extra field', zip([{ ...A, extra: Buffer.alloc(3) }, B])],
    ['whose attributes call a file a folder', zip([{ ...A, attributes: 0x10 }, B])],
  ])('%s', async (_, input) => {
    for (const filename of ['a.zip', undefined]) expect(await listing(input, {}, { filename })).toEqual(expected(TWO));
  });

  test('an empty one has no leaves', async () => {
    expect(await listing(zip([]))).toEqual([]);
  });

  test('only the directory says what is in it', async () => {
    const input = zip([A]);
    input.write('z', 30);
    expect(await listing(input)).toEqual([['a.txt', 'alpha']]);
  });

  test('times come from the extra field, or else from the DOS fields', async () => {
    const parts = await partsOf(zip([A, { ...B, extra: fields(2, 0x5455, 2, 5, 1, 1, 4, 86_400) }]));
    expect(parts.map(({ modified }) => modified)).toEqual([
      new Date(2026, 0, 6, 9, 30),
      new Date('1970-01-02T00:00:00Z'),
    ]);
  });

  test('zstd as a method', async () => {
    expect(
      await listing(zip([{ name: 'p', content: CONTENTS['prose.txt'], method: 93, packed: fixture('prose.txt.zst') }])),
    ).toEqual(expected({ p: CONTENTS['prose.txt'] }));
  });

  test('an unknown method flags only its member', async () => {
    expect(await listing(zip([{ ...A, method: 77 }, B]))).toEqual([
      ['a.txt', '', 'UNSUPPORTED'],
      ['b.txt', 'beta'],
    ]);
  });

  test('the first volume of a split one says so', async () => {
    const parts = await partsOf(concat('PK\x07\x08', zip([A]).subarray(0, 42)));
    expect(parts.map(({ error }) => error?.message)).toEqual([
      undefined,
      expect.stringContaining('one volume of a split'),
    ]);
  });

  test('members that are inflated together cannot pose as one another', async () => {
    const many = Array.from({ length: 20 }, (_, index) => ({ name: `${index}`, content: `member ${index}` }));
    // An empty stream, then what would be its trailer and a new member's header in a gzip.
    const packed = concat(deflateRawSync(''), fields(8, 0), gzipSync('member 7').subarray(0, -8));
    const input = zip(many.map((member, index) => (index === 7 ? { ...member, packed } : member)));
    expect(await codesOf(input)).toEqual(many.map((_, index) => (index === 7 ? [0, 'DAMAGED'] : 'sound')));
  });

  test('a large one comes the same from a stream, through a temporary file', async () => {
    const random = seeded(6);
    const members = Array.from({ length: 6000 }, (_, index) => ({
      name: `folder/${index}.txt`,
      content: random.text(index % 500),
    }));
    const rows = await listing(chunked(zip(members), 50_000), { limits: { maxPartBytes: 1000 } });
    expect(rows).toEqual(members.map(({ name, content }) => [name, content]));
  });
});
