import { copyMatch, type History } from '../history.js';

const SHORTEST_MATCH = 4;
/** A length of 15 goes on in the following bytes, as long as they are 255. */
const LONGER = 15;
const SHORT_RUN = 32;

/**
 * Decodes one block as far as it is valid, and tells whether all of it is.
 * @param largest the most that it may give
 * @param past how much of the earlier output its matches may point into
 */
export function decodeBlock(block: Buffer, output: History, largest: number, past: number): boolean {
  const room = Math.min(largest, block.length * 255);
  output.reserve(room);
  const { bytes } = output;
  const first = output.end - Math.min(past, output.end);
  const limit = output.end + room;
  let at = 0;

  function lengthFrom(nibble: number): number {
    let length = nibble;
    for (let more = nibble === LONGER; more && at < block.length; more = block[at++] === 255) length += block[at];
    return length;
  }

  while (at < block.length) {
    const token = block[at++];
    const stated = lengthFrom(token >> 4);
    const literals = Math.min(stated, block.length - at, limit - output.end);
    const { end } = output;
    if (literals > SHORT_RUN) block.copy(bytes, end, at, at + literals);
    else for (let index = 0; index < literals; index++) bytes[end + index] = block[at + index];
    output.end += literals;
    at += literals;
    // The last sequence has no match.
    if (literals < stated || at + 2 > block.length) return literals === stated && at === block.length;
    const distance = block[at] | (block[at + 1] << 8);
    at += 2;
    const length = lengthFrom(token & 15) + SHORTEST_MATCH;
    if (distance === 0 || distance > output.end - first || length > limit - output.end) return false;
    copyMatch(bytes, output.end, distance, length);
    output.end += length;
  }
  return false;
}
