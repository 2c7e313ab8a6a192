import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { concat, fields, zip } from '../../support/build.js';
import { A } from '../../support/samples.js';
import { codesOf, fixture, onlyPart } from '../../support/walk.js';

describe.each([
  ['gzip', gzipSync(CONTENTS['prose.txt']), gzipSync('')],
  ['bzip2', fixture('prose.txt.bz2'), Buffer.from('425a683917724538509000000000', 'hex')],
  ['xz', fixture('prose.txt.xz'), Buffer.alloc(8)],
  ['lzip', fixture('prose.txt.lz'), Buffer.alloc(8)],
  ['lz4', fixture('prose.txt.lz4'), concat(fields(4, 0x184d2a5e, 4, 3), 'abc')],
  ['zstd', fixture('prose.txt.zst'), concat(fields(4, 0x184d2a5e, 4, 3), 'abc')],
])('%s', (_, stream, nothing) => {
  const text = CONTENTS['prose.txt'].toString();

  test('many streams are one file', async () => {
    expect((await onlyPart(concat(stream, nothing, stream))).text()).toBe(text + text);
  });

  test('zeros and white space may follow, and nothing else', async () => {
    expect(await codesOf(concat(stream, '\0\0\r\n'))).toEqual(['sound']);
    expect(await codesOf(concat(stream, '\r\nmore'))).toEqual([[text.length, 'DAMAGED']]);
  });
});

const HIDDEN = zip([A]);
const SKIPPABLE = concat(fields(4, 0x184d2a50, 4, HIDDEN.length), HIDDEN);
const GZIP_HEADER = concat(fields(4, 0x04088b1f, 6, 0, 2, HIDDEN.length), HIDDEN);

test.each([
  ["gzip's extra field", concat(GZIP_HEADER, gzipSync(CONTENTS['prose.txt']).subarray(10))],
  ['a skippable frame of zstd', concat(SKIPPABLE, fixture('prose.txt.zst'))],
  ['a skippable frame of lz4', concat(fixture('prose.txt.lz4'), SKIPPABLE)],
])('an archive in %s is flagged, and the content arrives', async (_, input) => {
  expect(await codesOf(input)).toEqual([[CONTENTS['prose.txt'].length, 'DAMAGED']]);
});

test('text that starts as lzip does is text', async () => {
  expect(await onlyPart('LZIP is a format')).toMatchObject({ type: 'text/plain', error: undefined });
});
