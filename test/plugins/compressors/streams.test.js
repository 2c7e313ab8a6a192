import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { concat, fields, files } from '../../support/build.js';
import { TWO } from '../../support/samples.js';
import { codesOf, fixture, onlyPart } from '../../support/walk.js';

const [_A, _B] = files(TWO);

describe.each([
  ['gzip', gzipSync(CONTENTS['prose.txt']), gzipSync('')],
  ['bzip2', fixture('prose.txt.bz2'), Buffer.from('425a683917724538509000000000', 'hex')],
  ['xz', fixture('prose.txt.xz'), Buffer.alloc(8)],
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
