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
}

/**
 * What the signer of a stored MIME entity may have signed. Its line ends are restored only if all were changed and no part
 * is binary, since that would otherwise vouch for files whose bytes are not the signed ones.
 * @param newline the byte at which the mail's parser ends its lines
 */
export async function readingsOf(entity: RandomAccess, newline: number, context: Context): Promise<SignedContent[]> {
  const stored = new SignedContent(entity, context);
  // Lines that end in CR alone would split the signed bytes into other parts than the signer meant.
  const [otherLineEnd, asStored] = newline === LF ? ['\r\n', [stored]] : ['\n', []];
  let text = '';
  for await (const chunk of stored.chunks()) {
    text = text.slice(-LONGEST_LABEL) + chunk.toString('latin1');
    if (text.includes(otherLineEnd) || text.includes('\0') || BINARY_LABEL.test(text)) return asStored;
  }
  return [new SignedContent(entity, context, newline), ...asStored];
}
