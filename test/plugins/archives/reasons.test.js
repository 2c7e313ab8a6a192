import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { concat, fields, tar } from '../../support/build.js';
import { A, TGZ } from '../../support/samples.js';
import { fixture, listing, partsOf } from '../../support/walk.js';

const reasonsOf = async (input, filename) =>
  (await partsOf(input, {}, { filename })).flatMap(({ error }) => (error ? [error.reason] : []));
const ZIP = fixture('stored.zip');

test.each(
  [
    ['a file after the end of a tar', concat(tar([A]), gzipSync('x')), 'ambiguous'],
    ['a folder with content in a tar', tar([{ ...A, kind: '5' }]), 'ambiguous'],
    [
      'a zip in a skippable frame',
      concat(fixture('prose.txt.zst'), fields(4, 0x184d2a50, 4, ZIP.length), ZIP),
      'ambiguous',
    ],
    ['a member from another volume of a tar', tar([{ ...A, kind: 'M' }]), 'absent'],
    ['the first piece of a 7z', fixture('split.7z.001'), 'absent', 'split.7z.001'],
    ['a gzip that is cut', TGZ.subarray(0, -4), undefined],
  ].map(([name, input, reason, filename]) => ({ name, input, reason, filename })),
)('$name has the reason $reason', async ({ input, reason, filename }) => {
  expect(await reasonsOf(input, filename)).toEqual([reason]);
});

test.each([
  ...['gz', 'bz2', 'xz', 'lzma', 'zst'].map((suffix) => `tree.tar.${suffix}`),
  ...[
    'prose.txt.lz',
    'prose.txt.lz4',
    'legacy.log.lz4',
    'ustar.tar',
    'descriptors.zip',
    'newc.cpio',
    'gnu.ar',
    'solid.7z',
  ],
])('padding after a %s changes nothing', async (name) => {
  const plain = await listing(fixture(name));
  for (const padding of [Buffer.alloc(20, 0x1a), Buffer.alloc(700, '\r\n\0 \x1a')])
    expect(await listing(concat(fixture(name), padding))).toEqual(plain);
});
