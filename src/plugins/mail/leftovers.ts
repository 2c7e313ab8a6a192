// The bytes of a mail are header blocks, delimiters, the content of parts, and the text that is judged here: preambles,
// epilogues, and what follows a uuencoded part's `end` line. RFC 2046 has readers ignore such text, and senders put
// notices and footers there, so prose and padding are skipped. Anything else is handed over or flags the mail.
// The only other bytes that are skipped are a footer under base64, which its decoder judges.
import { ByteReader } from '../../io/byte-reader.js';
import { damaged, type ExpandError } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import { memoryAccess, type RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import type { Origin } from './files-in-text.js';
import { findSign, watchForSigns } from './signs.js';

/** No notice or footer is longer. */
const PROSE_BYTES = 64 * KIB;
/** Each text that waits may hold a temporary file open. */
const MOST_WAITING = 100;
const PART = /^--.*[\r\n]+content-/im;
/** The field up to the name of its encoding, as the laxest reader takes it: indented, or with a comment. */
const LABEL = String.raw`^[ \t\f\v]{0,8}content-transfer-encoding\s*:\W*(?:\w.{0,200}?)??`;
const FILE_FIELD = new RegExp(String.raw`${LABEL}(base64|quoted|x-uu)|[;\s](file)?name[*\d]*=`, 'im');
const ENCODING_LABEL = new RegExp(`${LABEL}(base64|quoted)`, 'im');
const BINARY_LABEL = new RegExp(`${LABEL}(base64|x-uu)`, 'im');
const ENCODED_LINE = /^[A-Za-z0-9+/]{40}|(=[0-9A-F]{2}){8}/m;
const BASE64_LINES = /^(?:[A-Za-z0-9+/]{60,998}\r?\n){16}|^[A-Za-z0-9+/]{999}/m;
/** Control characters that no text has. NUL and control-Z pad files, and ISO 2022 uses escape and shifts. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const CONTROL = /[\x01-\x08\x10-\x19\x1c-\x1f]/g;
const MOST_CONTROLS = 8;

export const filesInText = lazy(() => import('./files-in-text.js'));

export interface Place {
  /** Other readers may go by another boundary here. */
  isDoubtful: boolean;
  /** It follows a delimiter of a multipart that was closed before. */
  isUnderDelimiter?: boolean;
}

const isPadding = (byte: number): boolean => byte <= 0x20 && (byte === 0 || byte === 0x1a || byte >= 9);

function holdsFile(text: string): boolean {
  return (PART.test(text) && FILE_FIELD.test(text)) || (ENCODING_LABEL.test(text) && ENCODED_LINE.test(text));
}

/** Why text outside the parts is more than prose, if it is. */
function objectionTo(text: string, { isDoubtful, isUnderDelimiter }: Place): string | undefined {
  if (isUnderDelimiter && /^content-/im.test(text))
    return 'a part stands after the closing delimiter of its multipart, and is left out';
  if (holdsFile(text) || (isDoubtful && (PART.test(text) || ENCODED_LINE.test(text))))
    return 'a part stands outside the delimiters of its multipart, where only some readers see it';
  if (BASE64_LINES.test(text) || (text.match(CONTROL)?.length ?? 0) > MOST_CONTROLS)
    return 'data stands outside the parts of the mail, and is left out';
  return undefined;
}

/** What is left when a mail's parts have been handed over: files that lie in its text, and a fault that no part has. */
export class Leftovers {
  fault: ExpandError | undefined;
  readonly #context: Context;
  #waiting: { text: RandomAccess; origin: Origin; hasUuencoded: boolean }[] | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get hasText(): boolean {
    return this.#waiting !== undefined;
  }

  flag(problem: string): void {
    this.fault ??= damaged(problem);
  }

  /** Text outside the parts that is all here. */
  skip(bytes: Buffer, place: Place): void {
    if (bytes.length < 8) return;
    this.#judge(bytes, place);
    if (bytes.length > PROSE_BYTES && !bytes.subarray(PROSE_BYTES).every(isPadding)) this.#flagLength();
    const sign = place.isUnderDelimiter ? -1 : findSign(bytes, 0, bytes.length);
    if (sign >= 0) this.keep(memoryAccess(bytes.subarray(sign)), {}, true);
  }

  /** The same for text that is still arriving. */
  async skipStream(chunks: AsyncIterable<Buffer>, place: Place): Promise<void> {
    const keep = (text: RandomAccess): void => this.keep(text, {}, true);
    const reader = new ByteReader(place.isUnderDelimiter ? chunks : watchForSigns(chunks, this.#context, keep));
    this.#judge(await reader.read(PROSE_BYTES), place);
    if (await reader.skipWhile(isPadding)) this.#flagLength();
    await reader.skipTo(Number.POSITIVE_INFINITY);
  }

  /** The text of a part whose headers other readers may take for those of a multipart. */
  async judgeDoubtful(text: RandomAccess): Promise<void> {
    const opening = (await text.read(0, PROSE_BYTES)).toString('latin1');
    if (text.size > PROSE_BYTES || holdsFile(opening) || BINARY_LABEL.test(opening))
      this.flag('the headers of a part can be read in two ways, and in one of them it holds files');
  }

  /**
   * Keeps a text until the mail's own parts have had their ids.
   * @param hasUuencoded whether its uuencoded files are still to be given too
   */
  keep(text: RandomAccess, origin: Origin, hasUuencoded: boolean): void {
    this.#waiting ??= [];
    if (this.#waiting.length < MOST_WAITING) return void this.#waiting.push({ text, origin, hasUuencoded });
    this.flag(`more than ${MOST_WAITING} texts of the mail hold pasted parts, and the later ones were not searched`);
    void text.close();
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

  #judge(bytes: Buffer, place: Place): void {
    const objection = objectionTo(bytes.toString('latin1', 0, PROSE_BYTES), place);
    if (objection) this.flag(objection);
  }

  #flagLength(): void {
    this.flag('a long text stands outside the parts of the mail, and is left out');
  }
}
