import { ExpandError, MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { files, zip } from '../support/build.js';
import { seeded } from '../support/random.js';
import { chunked, onlyPart, partsOf } from '../support/walk.js';

describe("a user's guesser", () => {
  test('alone is the only one asked', async () => {
    expect((await onlyPart(zip(files({ a: 'a' })), { guesser: () => undefined })).type).toBe(
      'application/octet-stream',
    );
  });

  test('the first with an answer wins, in the spelling of the registry', async () => {
    const guesser = [() => '', async () => 'application/octet-stream', async () => 'Application/Tar', 'magic'];
    expect(await new MimeExpander({ guesser }).guessTypeOf('text')).toBe('application/x-tar');
  });

  test("sees exactly the first 64 KiB, the labels, and the caller's keys", async () => {
    const bytes = seeded(4).bytes(200_000);
    for (const input of [bytes, chunked(bytes, 999), new Blob([bytes])]) {
      const seen = [];
      await partsOf(
        input,
        { guesser: (...args) => void seen.push(args) },
        { filename: 'a.b', contentType: 'c/d', tenant: 7, passwords: ['x'] },
      );
      expect(seen.map(([contents, info]) => [bytes.subarray(0, 65_536).equals(contents), info])).toEqual([
        [true, { filename: 'a.b', contentType: 'c/d', tenant: 7 }],
      ]);
    }
  });

  test('its error passes through', async () => {
    const failure = new ExpandError('DAMAGED', 'mine');
    const guesser = [(_, { filename }) => (filename ? Promise.reject(failure) : undefined), 'magic'];
    await expect(partsOf(zip(files({ a: 'a' })), { guesser })).rejects.toBe(failure);
  });
});
