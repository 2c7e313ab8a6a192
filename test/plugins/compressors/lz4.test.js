import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { concat, fields } from '../../support/build.js';
import { codesOf, fixture, listing, onlyPart } from '../../support/walk.js';

const LEGACY = fixture('legacy.log.lz4');
const LOG = CONTENTS['long.log'].toString('latin1');
/** As `lz4 --no-frame-crc` starts a frame of independent blocks. */
const HEADER = Buffer.from('04224d18604082', 'hex');
const frame = (...blocks) =>
  concat(HEADER, ...blocks.map((block) => [fields(4, block.length), Buffer.from(block)]), fields(4, 0));
const textOf = async (input, filename) => (await listing(input, {}, { filename })).flatMap(([, ...rest]) => rest);

describe('lz4', () => {
  test('a match may overlap what it writes', async () => {
    expect(await textOf(frame([0x22, 97, 98, 2, 0, 0x10, 99]))).toEqual(['ababababc']);
  });

  test.each([
    ['before the start', [[0x10, 97, 2, 0, 0x10, 99]]],
    ['nowhere', [[0x10, 97, 0, 0, 0x10, 99]]],
    [
      'into another independent block',
      [
        [0x10, 97],
        [0x00, 1, 0, 0x10, 99],
      ],
    ],
  ])('a match that points %s is damage', async (_, blocks) => {
    expect(await textOf(frame(...blocks))).toEqual(['a', 'DAMAGED']);
  });

  test('a block may not give more than its frame allows', async () => {
    expect(await codesOf(frame([0x1f, 97, 1, 0, ...Array(300).fill(255), 0, 0x10, 99]))).toEqual([[1, 'DAMAGED']]);
  });

  test('a cut block gives what it has', async () => {
    const { body, error } = await onlyPart(fixture('prose.txt.lz4').subarray(0, 5000));
    expect([error.code, body]).toEqual(['TRUNCATED', CONTENTS['prose.txt'].subarray(0, Math.max(5000, body.length))]);
  });

  test('legacy frames are joined to either kind, and may end with their size', async () => {
    expect(await textOf(concat(LEGACY, frame([0x10, 97]), LEGACY, fields(4, LOG.length)))).toEqual([`${LOG}a${LOG}`]);
    expect(await codesOf(LEGACY.subarray(0, -1))).toEqual([[LOG.length - 1, 'TRUNCATED']]);
  });

  test('a skippable frame may come first', async () => {
    const skippable = (length) => concat(fields(4, 0x184d2a50, 4, length), Buffer.alloc(length));
    expect(await textOf(concat(skippable(9), frame([0x10, 97])))).toEqual(['a']);
    expect(await textOf(concat(skippable(70_000), frame([0x10, 97])), 'a.lz4')).toEqual(['a']);
  });
});
