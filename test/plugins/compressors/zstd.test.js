// These hold whether Node has a zstd decoder or not.
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { CATALOG } from '../../../fixtures/catalog.js';
import { concat, fields } from '../../support/build.js';
import { changed, collect, fixture, onlyPart } from '../../support/walk.js';

const FRAME = fixture('long.log.zst');
const CONTENT = Buffer.from(Object.values(CATALOG['long.log.zst'].leaves)[0]);
/** What the command `zstd` gives of its first block. */
const BLOCK_BYTES = 45_342;

/** Where the blocks start, after a header of six bytes and the size that it may state (RFC 8878, section 3.1.1). */
function blockStarts(frame) {
  const isSingleSegment = (frame[4] & 32) !== 0;
  const starts = [(isSingleSegment ? 5 : 6) + [Number(isSingleSegment), 2, 4, 8][frame[4] >> 6]];
  while (!(frame[starts.at(-1)] & 1)) starts.push(starts.at(-1) + 3 + (frame.readUIntLE(starts.at(-1), 3) >> 3));
  return starts;
}
const [FIRST, SECOND] = blockStarts(FRAME);
/** With a checksum, no size, and a window of 2 to the `power` bytes. */
const withWindow = (power) => concat(FRAME.subarray(0, 4), fields(1, 4, 1, (power - 10) << 3), FRAME.subarray(FIRST));

async function outcomeOf(input, options) {
  const { body, error } = await onlyPart(input, options);
  return [body.length, body.equals(Buffer.alloc(body.length, CONTENT)), error?.code];
}

test('every frame arrives', async () => {
  expect(await outcomeOf(concat(FRAME, FRAME, FRAME))).toEqual([CONTENT.length * 3, true, undefined]);
});

test.each([28, 31])('a window of 2 to the %i bytes is no fault', async (power) => {
  expect(await outcomeOf(withWindow(power))).toEqual([CONTENT.length, true, undefined]);
});

test('a window that is used counts toward maxPartBytes', async () => {
  const loop = new MimeExpander({ limits: { maxPartBytes: 100_000 } }).streams(withWindow(28));
  await expect(loop.next().then(({ value }) => collect(value.stream))).rejects.toThrow('dictionary');
});

test('the blocks before a fault arrive', async () => {
  expect(await outcomeOf(FRAME.subarray(0, SECOND + 9))).toEqual([BLOCK_BYTES, true, 'TRUNCATED']);
  expect(await outcomeOf(Buffer.from(FRAME).fill(0xff, SECOND + 3, SECOND + 9))).toEqual([
    BLOCK_BYTES,
    true,
    'DAMAGED',
  ]);
  expect(await outcomeOf(FRAME.subarray(0, -1))).toEqual([CONTENT.length, true, 'TRUNCATED']);
  expect(await outcomeOf(changed(FRAME, -1))).toEqual([CONTENT.length, true, 'DAMAGED']);
});
