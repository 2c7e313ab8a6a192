// The bytes of a mail are header blocks, delimiters, the content of parts, and the text that is judged here: preambles,
// epilogues, and what follows a uuencoded part's `end` line. RFC 2046 has readers ignore such text, and senders put
// notices and footers there, so prose and padding are skipped. Anything else is handed over or flags the mail.
// The only other bytes that are skipped are a footer under base64, which its decoder judges.
import { ByteReader } from '../../io/byte-reader.js';
import { isPadding } from '../../io/bytes.js';
import { ambiguous, damaged, type ExpandError } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import { memoryAccess, type RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { ambiguityOf, type TextPosition } from './ambiguities.js';
import type { Origin } from './files-in-text.js';
import type { MimeInput } from './mime-input.js';
import type { OpenPart } from './part-entries.js';
import { findSign, type SignWatcher, watchForSigns } from './signs.js';

/** No notice or footer is longer. */
const PROSE_BYTES = 64 * KIB;
/** No sign of a file is shorter. */
const SHORTEST_SIGN = 8;
/** Each text that waits may hold a temporary file open. */
const MOST_WAITING = 100;

const filesInText = lazy(() => import('./files-in-text.js'));

/** What is left when a mail's parts have been handed over: files that lie in its text, and a fault that no part has. */
export class Leftovers {
  fault: ExpandError | undefined = undefined;
  readonly #context: Context;
  #waiting: { text: RandomAccess; origin: Origin; hasUuencoded: boolean }[] | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get hasText(): boolean {
    return this.#waiting !== undefined;
  }

  /** Text outside the parts that is all here. */
  skip(bytes: Buffer, position: TextPosition, protection: Entry['protection']): void {
    if (bytes.length < SHORTEST_SIGN) return;
    this.#judge(bytes, bytes.length > PROSE_BYTES && !bytes.subarray(PROSE_BYTES).every(isPadding), position);
    const sign = position.isUnderDelimiter ? -1 : findSign(bytes, 0, bytes.length, this.#context.work);
    if (sign >= 0) this.#keep(memoryAccess(bytes.subarray(sign)), { protection }, true);
  }

  /** The same for text that is still arriving. */
  async skipStream(chunks: AsyncIterable<Buffer>, position: TextPosition, protection: Entry['protection']) {
    const watcher: SignWatcher = { textWithFiles: undefined };
    const reader = new ByteReader(position.isUnderDelimiter ? chunks : watchForSigns(chunks, this.#context, watcher));
    this.#judge(await reader.read(PROSE_BYTES), await reader.skipWhile(isPadding), position);
    await reader.skipTo(Number.POSITIVE_INFINITY);
    if (watcher.textWithFiles) this.#keep(watcher.textWithFiles, { protection }, true);
  }

  /** The uuencoded files of prose follow it at once. All other files that lie in a text wait for the end of the mail. */
  async *after({ entry, body, isProse, hasAmbiguousStructure }: OpenPart, input: MimeInput): AsyncGenerator<Entry> {
    await body.finish();
    const { message, nesting, charset, protection } = entry;
    const text = body.textWithFiles;
    if (text && (isProse || hasAmbiguousStructure)) {
      const origin = { message, nesting, charset, protection };
      try {
        if (isProse) yield* (await filesInText()).uuencodedFiles(text, origin, this.#context);
        if (hasAmbiguousStructure) this.#judge(await text.read(0, PROSE_BYTES), text.size > PROSE_BYTES);
      } finally {
        this.#keep(text, origin, !isProse);
      }
    } else await text?.close();
    if (body.rest)
      await this.skipStream(input.segment(body.rest), { hasAmbiguousStructure, isUnderDelimiter: false }, protection);
  }

  async *files(message: Envelope | undefined): AsyncGenerator<Entry> {
    const { pastedFiles, uuencodedFiles } = await filesInText();
    for (const { text, origin, hasUuencoded } of this.#waiting ?? []) {
      if (hasUuencoded) yield* uuencodedFiles(text, { message, ...origin }, this.#context);
      yield* pastedFiles(text, { message, ...origin }, this.#context);
    }
  }

  async close(): Promise<void> {
    for (const { text } of this.#waiting ?? []) await text.close();
  }

  /**
   * Keeps a text until the mail's own parts have had their ids.
   * @param hasUuencoded whether its uuencoded files are still to be given too
   */
  #keep(text: RandomAccess, origin: Origin, hasUuencoded: boolean): void {
    this.#waiting ??= [];
    if (this.#waiting.length < MOST_WAITING) return void this.#waiting.push({ text, origin, hasUuencoded });
    this.fault ??= damaged(
      `more than ${MOST_WAITING} texts of the mail hold pasted parts, and the later ones were not searched`,
    );
    void text.close();
  }

  /** @param position that of a text outside the parts */
  #judge(bytes: Buffer, isLong: boolean, position?: TextPosition): void {
    if (this.fault) return;
    this.#context.work.spend(Math.min(bytes.length, PROSE_BYTES) / 10, 'judging the text of a mail');
    const seen = { text: bytes.toString('latin1', 0, PROSE_BYTES), isLong };
    const ambiguity = position ? ambiguityOf('outside', { ...position, ...seen }) : ambiguityOf('inside', seen);
    if (ambiguity) this.fault = ambiguous(ambiguity);
  }
}
