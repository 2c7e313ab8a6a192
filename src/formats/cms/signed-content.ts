import { CR, LF } from '../../io/bytes.js';
import { enforce } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context } from '../entry.js';
import { operations } from './algorithms.js';

const HASHED_BYTES_PER_UNIT = 200;
const BINARY_LABEL = /^content-transfer-encoding\s{0,80}:\s{0,80}"?binary/im;
const LONGEST_LABEL = 200;

function withCrlf(text: Buffer, newline: number): Buffer {
  const wide = Buffer.allocUnsafe(text.length * 2);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const isLineEnd = text[at] === newline;
    if (isLineEnd) wide[length++] = CR;
    wide[length++] = isLineEnd ? LF : text[at];
  }
  return wide.subarray(0, length);
}

/** The bytes that a signature may be over: those that are stored, or the same with CRLF for each `newline`. */
export class SignedContent {
  readonly #access: RandomAccess;
  readonly #context: Context;
  readonly #newline: number | undefined;
  readonly #digests = new Map<string, Buffer>();

  constructor(access: RandomAccess, context: Context, newline?: number) {
    this.#access = access;
    this.#context = context;
    this.#newline = newline;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of readRange(this.#access, 0, this.#access.size)) {
      this.#context.work.spend(chunk.length / HASHED_BYTES_PER_UNIT, 'hashing signed content');
      if (overdue()) await breathe();
      this.#context.signal?.throwIfAborted();
      yield this.#newline ? withCrlf(chunk, this.#newline) : chunk;
    }
  }

  async whole(): Promise<Buffer> {
    enforce(this.#context.limits, 'maxPartBytes', this.#access.size, 'content that is signed with Ed25519');
    const chunks: Buffer[] = [];
    for await (const chunk of this.chunks()) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  async digest(algorithm: string): Promise<Buffer> {
    const known = this.#digests.get(algorithm);
    if (known) return known;
    const hash = operations().createHash(algorithm);
    for await (const chunk of this.chunks()) hash.update(chunk);
    const digest = hash.digest();
    this.#digests.set(algorithm, digest);
    return digest;
  }

  /**
   * Whether this MIME entity may have been saved with `newline` for CRLF. If only some line ends were changed, or a part is
   * binary, restoring them would vouch for files whose bytes are not the signed ones.
   */
  async isSavedWith(newline: number): Promise<boolean> {
    const otherLineEnd = newline === LF ? '\r\n' : '\n';
    let text = '';
    for await (const chunk of this.chunks()) {
      text = text.slice(-LONGEST_LABEL) + chunk.toString('latin1');
      if (text.includes(otherLineEnd) || text.includes('\0') || BINARY_LABEL.test(text)) return false;
    }
    return true;
  }
}
