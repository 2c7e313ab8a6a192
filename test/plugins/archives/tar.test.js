import tarStream from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { concat, tar } from '../../support/build.js';
import { A, B, TWO } from '../../support/samples.js';
import { bytesOf, expected, listing, onlyPart } from '../../support/walk.js';

describe('tar', () => {
  const patched = (patch) => tar([{ ...A, patch }, B]);
  test.each([
    ['without end blocks', tar([A, B], 0)],
    ['joined to another', concat(tar([A]), tar([B]))],
    ['before other bytes', concat(tar([A, B]), Buffer.alloc(700, 'leftover'))],
    ['with a size in base 256', patched((block) => block.fill(0, 124, 136).fill(0x80, 124, 125).fill(5, 135, 136))],
    [
      'with GNU times where the prefix would be',
      patched((block) => block.write('ustar  \0', 257) && block.write('15127143510', 345)),
    ],
    ['with a type flag that nobody knows', tar([{ ...A, kind: 'Q' }, B])],
    ['with a hard link that states a size', tar([A, { name: 'link', kind: '1', size: 5 }, B])],
    [
      'with a global header and a volume label',
      tar([{ name: 'g', kind: 'g', content: '12 comment=\n' }, { name: 'v', kind: 'V' }, A, B]),
    ],
  ])('%s', async (_, input) => {
    expect(await listing(input)).toEqual(expected(TWO));
  });

  test('a star prefix ends before its times', async () => {
    const patch = (block) => block.write(`${'p'.repeat(131)}15127143510`, 345) && block.write('tar\0', 508);
    expect((await onlyPart(tar([{ ...A, patch }]))).originalName).toBe(`${'p'.repeat(131)}/a.txt`);
  });

  test('long names, as tar-stream and GNU write them', async () => {
    const name = `${'répertoire/'.repeat(30)}a.txt`;
    const pack = tarStream.pack();
    pack.entry({ name }, 'alpha');
    pack.finalize();
    for (const input of [await bytesOf(pack), tar([{ name: '././@LongLink', kind: 'L', content: `${name}\0` }, A])]) {
      expect(await listing(input)).toEqual([[name, 'alpha']]);
    }
  });
});
