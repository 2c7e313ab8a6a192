import { EMPTY, join } from '../../io/bytes.js';

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => wrap((value << bits) | (value >> (64n - bits)));
const round = (lane: bigint, input: bigint): bigint => wrap(rotate(wrap(lane + input * PRIME_2), 31n) * PRIME_1);

/** The high half of the 64-bit product of two 32-bit numbers. */
function multiplyHigh(a: number, b: number): number {
  const lowLow = Math.imul(a & 0xffff, b & 0xffff);
  const highLow = (Math.imul(a >>> 16, b & 0xffff) + (lowLow >>> 16)) | 0;
  const lowHigh = (Math.imul(a & 0xffff, b >>> 16) + (highLow & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (highLow >>> 16) + (lowHigh >>> 16)) | 0;
}

const [LOW_1, HIGH_1, LOW_2, HIGH_2] = [PRIME_1, PRIME_1 >> 32n, PRIME_2, PRIME_2 >> 32n].map((half) =>
  Number(BigInt.asIntN(32, half)),
);

/** `round` over one lane of every stripe, on 32-bit halves, since BigInts would be allocated for each word. */
function runLane(lane: bigint, words: DataView, first: number): bigint {
  let low = Number(BigInt.asIntN(32, lane));
  let high = Number(BigInt.asIntN(32, lane >> 32n));
  for (let at = first; at < words.byteLength; at += STRIPE_BYTES) {
    const inputLow = words.getInt32(at, true);
    const product = Math.imul(inputLow, LOW_2);
    const sumLow = (low + product) | 0;
    const carry = ((low & product) | ((low | product) & ~sumLow)) >>> 31;
    const cross = (Math.imul(inputLow, HIGH_2) + Math.imul(words.getInt32(at + 4, true), LOW_2)) | 0;
    const sumHigh = (high + multiplyHigh(inputLow, LOW_2) + cross + carry) | 0;
    const turnedLow = (sumLow << 31) | (sumHigh >>> 1);
    const turnedHigh = (sumHigh << 31) | (sumLow >>> 1);
    low = Math.imul(turnedLow, LOW_1);
    high = (multiplyHigh(turnedLow, LOW_1) + Math.imul(turnedLow, HIGH_1) + Math.imul(turnedHigh, LOW_1)) | 0;
  }
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/** XXH64 with a seed of zero. */
export class XxHash64 {
  #lanes = [wrap(PRIME_1 + PRIME_2), PRIME_2, 0n, wrap(-PRIME_1)];
  #held = EMPTY;
  #length = 0;

  update(chunk: Buffer): void {
    const bytes = join(this.#held, chunk);
    const whole = bytes.length - (bytes.length % STRIPE_BYTES);
    const words = new DataView(bytes.buffer, bytes.byteOffset, whole);
    if (whole > 0) this.#lanes = this.#lanes.map((lane, index) => runLane(lane, words, index * 8));
    this.#held = Buffer.from(bytes.subarray(whole));
    this.#length += chunk.length;
  }

  /** The low 32 bits, which is what a zstd frame stores. */
  digestLow(): number {
    const held = this.#held;
    let hash = PRIME_5;
    if (this.#length >= STRIPE_BYTES) {
      hash = wrap([1n, 7n, 12n, 18n].reduce((sum, bits, index) => sum + rotate(this.#lanes[index], bits), 0n));
      for (const lane of this.#lanes) hash = wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4);
    }
    hash = wrap(hash + BigInt(this.#length));
    let at = 0;
    for (; at + 8 <= held.length; at += 8)
      hash = wrap(rotate(hash ^ round(0n, held.readBigUInt64LE(at)), 27n) * PRIME_1 + PRIME_4);
    for (; at + 4 <= held.length; at += 4)
      hash = wrap(rotate(hash ^ wrap(BigInt(held.readUInt32LE(at)) * PRIME_1), 23n) * PRIME_2 + PRIME_3);
    for (; at < held.length; at++) hash = wrap(rotate(hash ^ wrap(BigInt(held[at]) * PRIME_5), 11n) * PRIME_1);
    hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
    hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }
}
