import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { concat, paxHeader, tar, zip } from '../../support/build.js';
import { A, B, TWO } from '../../support/samples.js';
import { chunked, expected, listing, partsOf } from '../../support/walk.js';

const SCRIPT = '#!/bin/sh\necho hidden\n';
const HIDDEN = tar([{ name: 'run.sh', content: SCRIPT }], 0);
const COVER = { name: 'cover', content: concat(Buffer.alloc(512, 'cover'), HIDDEN) };
const SIZED_FOLDER = { name: 'd', kind: '5', size: 255 };
const sparse = (size) => paxHeader({ 'GNU.sparse.size': size, 'GNU.sparse.map': `0,${size}` });
const sizeField = (text) => (block) => block.fill(0, 124, 136).write(text, 124);

describe('a tar in which another reader finds another file is flagged', () => {
  test.each([
    ['by the size in the header, not in the pax record', tar([paxHeader({ size: 1536 }), { ...COVER, size: 512 }])],
    ['by the size in a global record', tar([paxHeader({ size: 512 }, 'g'), COVER])],
    ['by the first of two pax sizes', tar([paxHeader({ size: 512 }), paxHeader({ size: 1536 }), COVER])],
    ['by a size field that starts with a NUL', tar([{ ...COVER, patch: sizeField('\x003000') }])],
    ['by giving a folder no content', tar([{ ...COVER, name: 'cover/' }])],
    ["in a member's padding", tar([paxHeader({ size: 2 }), { name: 'run.sh', content: SCRIPT }])],
    ['in a sparse member, after a folder with a size', tar([SIZED_FOLDER, sparse(1536), COVER])],
    ['in a long name', tar([{ ...COVER, kind: 'L' }, A])],
    ['in a link', tar([{ name: 'run.sh', kind: '2', content: SCRIPT }, A])],
    ['in a volume label', tar([{ name: 'run.sh', kind: 'V', content: SCRIPT }, A])],
    ['in a gzip after the end', concat(tar([A]), gzipSync(SCRIPT))],
    ['in a zip after the end', concat(tar([A]), Buffer.alloc(900, 'x'), zip([B]))],
    ['in a tar that is joined out of step', concat(tar([A]), '\r\n', HIDDEN)],
  ])('%s', async (_, input) => {
    for (const source of [input, chunked(input, 100)])
      expect((await partsOf(source)).flatMap(({ error }) => error?.code ?? [])).toEqual(['DAMAGED']);
  });
});

describe('what real writers put in a tar needs no flag', () => {
  test.each([
    ['a size that only the pax record has', tar([paxHeader({ size: 5 }), { ...A, size: 0 }, B])],
    ["the list of a folder's names", tar([{ name: 'd/', kind: 'D', content: 'Ya.txt\0Nold\0\0' }, A, B])],
    ['a folder with a size, and then a sparse member', tar([SIZED_FOLDER, sparse(5), A, B])],
    ["a tape's leftovers", concat(tar([A, B]), Buffer.alloc(2000, 'old words'))],
  ])('%s', async (_, input) => {
    expect(await listing(input)).toEqual(expected(TWO));
  });

  test('a tar inside it, whose size a pax record repeats', async () => {
    const content = tar([A]);
    const input = tar([paxHeader({ size: content.length }), { name: 'in.tar', content }]);
    expect(await listing(input)).toEqual([['in.tar/a.txt', 'alpha']]);
  });
});

test('a global time holds for the members that have none of their own', async () => {
  const parts = await partsOf(tar([paxHeader({ mtime: 60 }, 'g'), paxHeader({ mtime: 5 }), A, B]));
  expect(parts.map(({ modified }) => modified.getTime())).toEqual([5000, 60_000]);
});
