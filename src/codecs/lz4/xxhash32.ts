import { EMPTY, join, viewOf } from '../../io/bytes.js';

const PRIME_1 = 0x9e3779b1 | 0;
const PRIME_2 = 0x85ebca77 | 0;
const PRIME_3 = 0xc2b2ae3d | 0;
const PRIME_4 = 0x27d4eb2f;
const PRIME_5 = 0x165667b1;
const STRIPE_BYTES = 16;

const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));
const round = (lane: number, word: number): number => Math.imul(rotate(lane + Math.imul(word, PRIME_2), 13), PRIME_1);

/** XXH32 with the seed 0. */
export class XxHash32 {
  readonly #lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  #rest = EMPTY;
  #length = 0;

  update(chunk: Buffer): this {
    const bytes = join(this.#rest, chunk);
    const view = viewOf(bytes);
    const lanes = this.#lanes;
    let at = 0;
    for (; at + STRIPE_BYTES <= bytes.length; at += STRIPE_BYTES) {
      for (let lane = 0; lane < 4; lane++) lanes[lane] = round(lanes[lane], view.getInt32(at + lane * 4, true));
    }
    this.#rest = Buffer.from(bytes.subarray(at));
    this.#length += chunk.length;
    return this;
  }

  digest(): number {
    const [a, b, c, d] = this.#lanes;
    const rest = this.#rest;
    let hash = this.#length < STRIPE_BYTES ? PRIME_5 : rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18);
    hash += this.#length;
    let at = 0;
    for (; at + 4 <= rest.length; at += 4)
      hash = Math.imul(rotate(hash + Math.imul(rest.readInt32LE(at), PRIME_3), 17), PRIME_4);
    for (; at < rest.length; at++) hash = Math.imul(rotate(hash + Math.imul(rest[at], PRIME_5), 11), PRIME_1);
    hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
    hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
