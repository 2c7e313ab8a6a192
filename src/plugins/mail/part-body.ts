import type { TransferDecoder } from '../../codecs/transfer/transfer-decoder.js';
import type { ExpandError } from '../../io/expand-error.js';
import { MIB } from '../../io/limits.js';
import { memoryAccess, type RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { References } from './references.js';
import type { Segments } from './segments.js';
import { findSign, watchForSigns } from './signs.js';

/** A larger part is decoded chunk by chunk, so that streaming it takes a fixed amount of memory. */
const ONE_PIECE_BYTES = 32 * MIB;

/** How much is left of a part that holds no dashes, if that can be seen and is not too much. */
function restOfPart(mail: Buffer | undefined, position: number): number | undefined {
  const ahead = mail?.subarray(position, position + ONE_PIECE_BYTES);
  const end = ahead?.indexOf('--') ?? -1;
  return end < 0 ? undefined : end;
}

export interface BodyRules {
  /** The whole mail, if it is in memory. */
  mail: Buffer | undefined;
  decoder: TransferDecoder;
  /** Whether to look for files that lie in it as text. */
  isSearched: boolean;
  /** Gets all its bytes, whether or not anybody else reads them. */
  references: References | undefined;
  /** What is wrong with it, asked once it has ended. */
  fault(): ExpandError | undefined;
}

/** The decoded body of one MIME part: in one piece if it has all arrived, else as a stream. */
export class PartBody {
  readonly content: Buffer | AsyncIterable<Buffer>;
  /** What has arrived of it at first. */
  readonly opening: Buffer;
  /** The fault of content that is in one piece. A stream throws its own. */
  readonly error: ExpandError | undefined;
  /** If it is searched, its text from the first sign of a file on; sure to be set after `finish`. */
  textWithFiles: RandomAccess | undefined;
  readonly #segments: Segments;
  readonly #rules: BodyRules;
  /** The stream, if it must be read to its end even when its reader leaves. */
  readonly #needed: AsyncIterator<Buffer> | undefined;

  constructor(segments: Segments, rules: BodyRules, context: Context) {
    const { decoder, isSearched, references, fault } = rules;
    const first = segments.take();
    const rest = segments.isAtEnd || !decoder.expect ? undefined : restOfPart(rules.mail, segments.position);
    if (rest) decoder.expect?.(first.length + rest);
    const opening = decoder.decode(first, segments.isAtEnd);
    this.#segments = segments;
    this.#rules = rules;
    this.opening = opening;
    references?.see(opening);
    if (segments.isAtEnd) {
      const sign = isSearched ? findSign(opening, 0, opening.length) : -1;
      if (sign >= 0) this.textWithFiles = memoryAccess(opening.subarray(sign));
      this.content = opening;
      this.error = fault();
      return;
    }
    const keep = (text: RandomAccess): void => {
      this.textWithFiles = text;
    };
    const chunks = isSearched ? watchForSigns(this.#decoded(), context, keep) : this.#decoded();
    if (isSearched || references || 'rest' in decoder) this.#needed = chunks;
    this.content = checked(chunks, fault);
  }

  /** What the decoder left of the part, having met the end of its data. More may follow in the segment. */
  get rest(): Buffer | undefined {
    return this.#rules.decoder.rest;
  }

  get isFinished(): boolean {
    return this.#segments.isAtEnd && !this.#needed;
  }

  /** Moves past whatever went unread, so that what later parts rest on is the same in all ways of walking. */
  async finish(): Promise<void> {
    while (this.#needed && !this.textWithFiles && !(await this.#needed.next()).done);
    if (!this.rest) await this.#segments.skip();
  }

  async *#decoded(): AsyncGenerator<Buffer> {
    const segments = this.#segments;
    const { decoder, references } = this.#rules;
    yield this.opening;
    while (!segments.isAtEnd && !decoder.rest) {
      const chunk = decoder.decode(await segments.takeMore(), segments.isAtEnd);
      references?.see(chunk);
      yield chunk;
    }
  }
}

/** Pulls by hand, so that a reader who leaves early does not close `chunks`. */
async function* checked(chunks: AsyncIterator<Buffer>, fault: BodyRules['fault']): AsyncGenerator<Buffer> {
  for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
  const error = fault();
  if (error) throw error;
}
