import { crc32, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { concat, fields } from '../../support/build.js';
import { changed, codesOf, onlyPart } from '../../support/walk.js';

test('a gzip header may have every field, and its checksum is verified', async () => {
  const header = concat(Buffer.of(0x1f, 0x8b, 8, 0x1e), fields(4, 86_400, 2, 0, 2, 2), 'ex', 'name.txt\0comment\0');
  const input = concat(header, fields(2, crc32(header) % 65_536), gzipSync('x').subarray(10));
  expect(await onlyPart(input)).toMatchObject({
    path: 'name.txt',
    modified: new Date('1970-01-02T00:00:00Z'),
    error: undefined,
  });
  expect(await codesOf(changed(input, 15))).toEqual([[input.length, 'DAMAGED']]);
});
