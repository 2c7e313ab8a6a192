import type { Roles } from '../../formats/mail/roles.js';
import { LF } from '../../io/bytes.js';
import { ambiguous, damaged, ExpandError, truncated } from '../../io/expand-error.js';
import { MIB } from '../../io/limits.js';
import { memoryAccess, type RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import { ambiguityOf, isUnended } from './ambiguities.js';
import { type BodyDecoder, decoderFor, decodingFault } from './decoders.js';
import type { PartEvent } from './events.js';
import type { MimeInput } from './mime-input.js';
import { findSign, watchForSigns } from './signs.js';

/** A larger part is decoded chunk by chunk, so that streaming it takes a fixed amount of memory. */
const ONE_PIECE_BYTES = 32 * MIB;
const LINES_A_STEP = 128;

/** What the parts of one mail are read from and for. */
export interface MailSource {
  readonly source: Source;
  readonly input: MimeInput;
  readonly context: Context;
  readonly roles: Roles;
  /** Up to where output has been set aside. */
  expectedTo: number;
}

/** @param isOnlySign whether nothing else shows that the mail was cut */
export function unclosed(isOnlySign: boolean): ExpandError {
  const message =
    'the multipart, which lacks its closing delimiter, ends too early; ask the sender for a complete copy';
  return new ExpandError('TRUNCATED', message, { reason: isOnlySign ? 'unclosed' : undefined });
}

/** The decoded body of one MIME part: in one piece if it has all arrived, else as a stream. */
export class PartBody {
  readonly content: Buffer | AsyncIterable<Buffer>;
  /** What has arrived of it at first. */
  readonly opening: Buffer;
  /** The fault of content that is in one piece. A stream throws its own. */
  readonly error: ExpandError | undefined = undefined;
  /** If it is searched, its text from the first sign of a file on; sure to be set after `finish`. */
  textWithFiles: RandomAccess | undefined = undefined;
  readonly #part: PartEvent;
  readonly #mail: MailSource;
  readonly #isBody: boolean;
  readonly #decoder: BodyDecoder;
  /** The stream, if it must be read to its end even when its reader leaves. */
  readonly #needed: AsyncIterator<Buffer> | undefined;

  /**
   * @param isSearched whether to look for files that lie in it as text
   * @param isWatched whether the roles of later parts depend on its bytes
   */
  constructor(part: PartEvent, mail: MailSource, isBody: boolean, isSearched: boolean, isWatched: boolean) {
    const { context, input } = mail;
    const { isAtEnd } = input.parser;
    const decoder = decoderFor(part.reading.encoding, context.work);
    this.#part = part;
    this.#mail = mail;
    this.#isBody = isBody;
    this.#decoder = decoder;
    if (!isAtEnd && decoder.expect) this.#expectSize();
    const opening = decoder.decode(part.bytes, isAtEnd);
    this.opening = opening;
    if (isWatched) mail.roles.see(opening);
    if (isAtEnd) {
      const sign = isSearched ? findSign(opening, 0, opening.length, context.work) : -1;
      if (sign >= 0) this.textWithFiles = memoryAccess(opening.subarray(sign));
      this.content = opening;
      this.error = this.#fault();
      return;
    }
    const decoded = this.#decoded(isWatched);
    const chunks = isSearched ? watchForSigns(decoded, context, this) : decoded;
    if (isSearched || isWatched || 'rest' in decoder) this.#needed = chunks;
    this.content = this.#checked(chunks);
  }

  /** What the decoder left of the part, having met the end of its data. More may follow in the segment. */
  get rest(): Buffer | undefined {
    return this.#decoder.rest;
  }

  /** Whether nothing is left to do for it once it has been handed over. */
  get isFinished(): boolean {
    return !this.#needed && !this.textWithFiles && this.#part.reading.encoding !== 'uuencode';
  }

  /** Reads what went unread, so that what later parts rest on is the same in all ways of walking. */
  async finish(): Promise<void> {
    while (this.#needed && !this.textWithFiles && !(await this.#needed.next()).done);
  }

  /**
   * If the mail is in memory, base64 ends about where its line breaks fall out of step, which a few reads show. No
   * stretch is expected twice, so a wrong guess wastes less than the size of the mail.
   */
  #expectSize(): void {
    const mail = this.#mail;
    const { position } = mail.input;
    const ahead = mail.source.inMemory?.subarray(position, position + ONE_PIECE_BYTES);
    if (!ahead || position < mail.expectedTo) return;
    let end = ahead.indexOf(LF);
    const step = (ahead.indexOf(LF, end + 1) - end) * LINES_A_STEP;
    if (step <= 0 || step > MIB) return;
    while (ahead[end] === LF) end += step;
    mail.expectedTo = position + end - step;
    if (end < ONE_PIECE_BYTES) this.#decoder.expect?.(this.#part.bytes.length + end);
  }

  async *#decoded(isWatched: boolean): AsyncGenerator<Buffer> {
    const { input, roles } = this.#mail;
    const { parser } = input;
    yield this.opening;
    while (!parser.isAtEnd && !this.rest) {
      await input.refill();
      const chunk = this.#decoder.decode(parser.take(), parser.isAtEnd);
      if (isWatched && roles.see(chunk)) await roles.catchUp();
      yield chunk;
    }
  }

  /** Pulls by hand, so that a reader who leaves early does not close `chunks`. */
  async *#checked(chunks: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
    for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
    const error = this.#fault();
    if (error) throw error;
  }

  /** What is wrong with it, once it has ended. */
  #fault(): ExpandError | undefined {
    const { source, input } = this.#mail;
    const { stop, isUnclosed } = input.parser;
    const { fields, reading, lacksDelimiter, level } = this.#part;
    const { problem, rest, endsInGroup, hasFooter = false } = this.#decoder;
    if (!stop && !rest) {
      if (source.error) return source.error;
      if (isUnclosed) return unclosed(!problem && !endsInGroup && !(isUnended(fields) && this.opening.length === 0));
      if (problem) return truncated(`the mail, which holds ${problem},`);
    }
    if (lacksDelimiter && stop?.level !== level) return damaged('the boundary of this multipart never occurs');
    if (problem) return decodingFault(this.#decoder, 'the part');
    const { hasAmbiguousBytes, boundary } = reading;
    if (!hasAmbiguousBytes && !hasFooter) return undefined;
    const isMultipart = boundary !== undefined;
    const ambiguity = ambiguityOf('part', { fields, hasAmbiguousBytes, isBody: this.#isBody, isMultipart, hasFooter });
    return ambiguity === undefined ? undefined : ambiguous(ambiguity);
  }
}
