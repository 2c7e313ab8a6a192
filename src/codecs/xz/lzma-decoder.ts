import { EMPTY } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { spendOn } from '../decoder-work.js';
import { copyMatch, type History } from '../history.js';

export const LONGEST_MATCH = 273;
/** More input than one symbol can take. */
export const SYMBOL_BYTES = 32;

// Where each model lies in the one array of probabilities.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + 12 * 16;
const IS_OLDER = IS_REPEAT + 12;
const IS_THIRD_OR_FOURTH = IS_OLDER + 12;
const IS_FOURTH = IS_THIRD_OR_FOURTH + 12;
const IS_LONG_REPEAT = IS_FOURTH + 12;
const DISTANCE_SLOT = IS_LONG_REPEAT + 12 * 16;
const DISTANCE_LOW_BITS = DISTANCE_SLOT + 4 * 64;
const DISTANCE_ALIGN = DISTANCE_LOW_BITS + 128;
const MATCH_LENGTH = DISTANCE_ALIGN + 16;
const LENGTH_MODEL_SIZE = 2 + 16 * 8 * 2 + 256;
const REPEAT_LENGTH = MATCH_LENGTH + LENGTH_MODEL_SIZE;
const LITERAL = REPEAT_LENGTH + LENGTH_MODEL_SIZE;

const FIRST_STATE_AFTER_MATCH = 7;
const END_MARKER = -1;
/** Flipping this bit of two unsigned numbers lets them be compared as the signed ones that V8 keeps unboxed. */
const SIGN = 1 << 31;

/** The LZMA range decoder and its models. */
export class LzmaDecoder {
  input = EMPTY;
  at = 0;
  sawEndMarker = false;
  /** Bytes written since the dictionary was last reset. */
  position = 0;
  #range = -1;
  #code = 0;
  #state = 0;
  /** The last four distances, each less one. */
  readonly #distances = new Int32Array(4);
  #probabilities = new Uint16Array(0);
  #contextBits = 0;
  #literalPositionMask = 0;
  #positionMask = 0;
  readonly #work: Work;

  constructor(work: Work) {
    this.#work = work;
  }

  /** Whether the range coder stands where an encoder would have left it. */
  get isAtRest(): boolean {
    return this.#code === 0;
  }

  /** Takes the byte that packs lc, lp and pb. */
  configure(properties: number, maxLiteralBits: number): void {
    const positionBits = Math.floor(properties / 45);
    const literalPositionBits = Math.floor(properties / 9) % 5;
    this.#contextBits = properties % 9;
    const literalBits = this.#contextBits + literalPositionBits;
    if (positionBits > 4 || literalBits > maxLiteralBits) throw damaged('the LZMA properties are not valid');
    this.#literalPositionMask = (1 << literalPositionBits) - 1;
    this.#positionMask = (1 << positionBits) - 1;
    const size = LITERAL + (0x300 << literalBits);
    if (this.#probabilities.length !== size) this.#probabilities = new Uint16Array(size);
  }

  resetState(): void {
    spendOn(this.#work, 'memoryByte', this.#probabilities.byteLength);
    this.#probabilities.fill(1024);
    this.#distances.fill(0);
    this.#state = 0;
  }

  /** Starts the range coder on the first five bytes of `input`. */
  start(input: Buffer): void {
    if (input.length < 5 || input[0] !== 0) throw damaged('the LZMA data has a bad start');
    this.input = input;
    this.at = 5;
    this.#range = -1;
    this.#code = input.readInt32BE(1);
  }

  /**
   * Decodes until `wanted` bytes are written, which the last match may overshoot, or `at` passes `inputEnd`. A symbol
   * that reads past the end of `input` writes nothing.
   */
  decode(output: History, wanted: number, inputEnd: number): void {
    output.reserve(wanted + LONGEST_MATCH);
    const { bytes, reach } = output;
    const distances = this.#distances;
    const stop = output.end + wanted;
    const offset = this.position - output.end;
    const phase = offset % 16;
    let { end } = output;
    let isSound = true;
    while (end < stop && this.at <= inputEnd) {
      const positionState = (end + phase) & this.#positionMask;
      const state = this.#state;
      if (this.#bit(IS_MATCH + state * 16 + positionState) === 0) {
        const previous = end + offset > 0 ? bytes[end - 1] : 0;
        const context =
          (((end + phase) & this.#literalPositionMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
        const model = LITERAL + context * 0x300;
        bytes[end] =
          state < FIRST_STATE_AFTER_MATCH
            ? this.#tree(model, 8)
            : this.#literalAfterMatch(model, bytes[end - distances[0] - 1]);
        if (this.at <= this.input.length) end++;
        this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
        continue;
      }
      const length = this.#match(state, positionState);
      if (this.at > this.input.length) break;
      const distance = distances[0];
      this.sawEndMarker = distance === END_MARKER;
      if (distance < 0 || distance >= end + offset || distance >= reach) {
        isSound = this.sawEndMarker;
        break;
      }
      copyMatch(bytes, end, distance + 1, length);
      end += length;
    }
    output.end = end;
    this.position = end + offset;
    if (!isSound) throw damaged('the LZMA data points before its start');
  }

  /** Gives the match's length, and leaves its distance first in `#distances`. */
  #match(state: number, positionState: number): number {
    const distances = this.#distances;
    const afterLiteral = state < FIRST_STATE_AFTER_MATCH;
    if (this.#bit(IS_REPEAT + state) === 0) {
      const length = this.#length(MATCH_LENGTH, positionState);
      distances[3] = distances[2];
      distances[2] = distances[1];
      distances[1] = distances[0];
      distances[0] = this.#distance(length);
      this.#state = afterLiteral ? 7 : 10;
      return length;
    }
    if (this.#bit(IS_OLDER + state) === 1) {
      let rank = this.#bit(IS_THIRD_OR_FOURTH + state) === 0 ? 1 : 2 + this.#bit(IS_FOURTH + state);
      const distance = distances[rank];
      for (; rank > 0; rank--) distances[rank] = distances[rank - 1];
      distances[0] = distance;
    } else if (this.#bit(IS_LONG_REPEAT + state * 16 + positionState) === 0) {
      this.#state = afterLiteral ? 9 : 11;
      return 1;
    }
    this.#state = afterLiteral ? 8 : 11;
    return this.#length(REPEAT_LENGTH, positionState);
  }

  #length(model: number, positionState: number): number {
    if (this.#bit(model) === 0) return 2 + this.#tree(model + 2 + positionState * 8, 3);
    if (this.#bit(model + 1) === 0) return 10 + this.#tree(model + 130 + positionState * 8, 3);
    return 18 + this.#tree(model + 258, 8);
  }

  #distance(length: number): number {
    const slot = this.#tree(DISTANCE_SLOT + Math.min(length - 2, 3) * 64, 6);
    if (slot < 4) return slot;
    const extra = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) << extra;
    if (slot < 14) return base | this.#reversedTree(DISTANCE_LOW_BITS + base - slot, extra);
    return base | (this.#evenBits(extra - 4) << 4) | this.#reversedTree(DISTANCE_ALIGN, 4);
  }

  #literalAfterMatch(model: number, matched: number): number {
    let symbol = 1;
    // 0x100 while the literal agrees with the matched byte, 0 from the first bit that does not.
    let agrees = 0x100;
    for (let rest = matched << 1; symbol < 0x100; rest <<= 1) {
      const expected = rest & agrees;
      const bit = this.#bit(model + agrees + expected + symbol);
      symbol = (symbol << 1) | bit;
      agrees &= ~(expected ^ -bit);
    }
    return symbol & 0xff;
  }

  #reversedTree(model: number, count: number): number {
    let path = this.#tree(model, count);
    let value = 0;
    for (let index = 0; index < count; index++, path >>= 1) value = (value << 1) | (path & 1);
    return value;
  }

  /** `#bit` in a loop, with the coder in locals and no branch on the bit: most of the time goes here. */
  #tree(model: number, count: number): number {
    const probabilities = this.#probabilities;
    const top = 1 << count;
    let range = this.#range;
    let code = this.#code;
    let node = 1;
    while (node < top) {
      const probability = probabilities[model + node];
      const bound = Math.imul(range >>> 11, probability);
      const mask = -Number((code ^ SIGN) >= (bound ^ SIGN)) | 0;
      range = (bound + ((range - bound - bound) & mask)) | 0;
      code = (code - (bound & mask)) | 0;
      probabilities[model + node] = probability - ((probability - (2017 & ~mask)) >> 5);
      node = (node << 1) - mask;
      if (range >>> 24 === 0) {
        range <<= 8;
        code = (code << 8) | this.input[this.at++];
      }
    }
    this.#range = range;
    this.#code = code;
    return node - top;
  }

  #bit(index: number): number {
    const probability = this.#probabilities[index];
    const bound = Math.imul(this.#range >>> 11, probability);
    let bit = 0;
    if ((this.#code ^ SIGN) < (bound ^ SIGN)) {
      this.#range = bound;
      this.#probabilities[index] = probability + ((2048 - probability) >> 5);
    } else {
      this.#range = (this.#range - bound) | 0;
      this.#code = (this.#code - bound) | 0;
      this.#probabilities[index] = probability - (probability >> 5);
      bit = 1;
    }
    this.#normalize();
    return bit;
  }

  #evenBits(count: number): number {
    let value = 0;
    for (let index = 0; index < count; index++) {
      const half = this.#range >>> 1;
      const mask = ~((this.#code - half) >> 31);
      this.#range = half | 0;
      this.#code = (this.#code - (half & mask)) | 0;
      value = (value << 1) - mask;
      this.#normalize();
    }
    return value;
  }

  #normalize(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | this.input[this.at++];
  }
}
