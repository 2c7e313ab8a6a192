import { isAscii } from '#platform/bytes';
import { allCharsets, type Charsets, isNearlyUtf8 } from '../../codecs/text/charsets.js';
import type { NameDecoder } from '../../codecs/text/name-decoder.js';
import { Faults } from '../../formats/faults.js';
import { nameDecoderFor } from '../../formats/name-evidence.js';
import { EMPTY, LF, readFiletime, SPACE, untilNul } from '../../io/bytes.js';
import type { ExpandError } from '../../io/expand-error.js';
import { enforce, KIB } from '../../io/limits.js';
import type { Context } from '../context.js';
import { isNamed } from './named-tags.js';
import { charsetOfStrings, UTF8 } from './string-charset.js';
import { CONTENT_TAGS, isKept, LIST, TAG, TYPE } from './tags.js';

/** A value, or an item of a list, that has not been read yet. */
interface Pending {
  /** If it is known. */
  size?: number;
  /** Gives as much as there is, and notes what is wrong with it. */
  read(faults: Faults): Promise<Buffer | Buffer[] | undefined>;
}

interface Property {
  type: number;
  /** A single value is a list of one. */
  items: Buffer[];
  pending: Pending[];
  fault?: ExpandError;
  isJudged?: boolean;
}

/** How much of each string the judge of code pages sees. */
const SAMPLE_BYTES = KIB;
/** Values other than bodies are parsed, as addresses, ids and names. */
const BYTES_PER_UNIT = 8;
const PIECE_BYTES = 256 * KIB;

export function checkSize(tag: number, bytes: number, { limits }: Context): void {
  const what = 'a property of an Outlook message';
  if (CONTENT_TAGS.has(tag)) enforce(limits, 'maxPartBytes', bytes, what);
  // Headers that are stored as UTF-16 take twice the bytes that they took in the mail.
  else enforce(limits, 'maxHeaderBytes', bytes / 2, what);
}

/** The first bytes, up to a place that is sure to lie between characters if there is one. */
function openingOf(bytes: Buffer, length: number): Buffer {
  if (bytes.length <= length) return bytes;
  const opening = bytes.subarray(0, length);
  return opening.subarray(0, opening.lastIndexOf(LF) + 1 || opening.lastIndexOf(SPACE) + 1 || length);
}

/** The properties of a message, a recipient or an attachment. */
export class Properties {
  readonly #values = new Map<number, Property>();
  readonly #charsets: Charsets;
  readonly #context: Context;
  /** Whose code page its strings are in. */
  readonly #message: Properties | undefined;
  #judge: NameDecoder | undefined;

  private constructor(charsets: Charsets, context: Context, message?: Properties) {
    this.#charsets = charsets;
    this.#context = context;
    this.#message = message;
  }

  static async ofMessage(context: Context): Promise<Properties> {
    return new Properties(await allCharsets(), context);
  }

  /** For a recipient or an attachment. */
  child(): Properties {
    return new Properties(this.#charsets, this.#context, this);
  }

  set(tag: number, type: number, bytes: Buffer): void {
    if (isKept(tag)) this.#values.set(tag, { type, items: [bytes], pending: [] });
  }

  /** It is read only if `load` asks for it. It replaces an earlier value, unless both are items of a named list. */
  defer(tag: number, type: number, value: Pending): void {
    const earlier = this.#values.get(tag);
    if (type & LIST && isNamed(tag) && earlier?.type === type) earlier.pending.push(value);
    else if (isKept(tag)) this.#values.set(tag, { type, items: [], pending: [value] });
  }

  async load(tags: ReadonlySet<number>, faults: Faults): Promise<void> {
    for (const [tag, value] of this.#values) {
      if (value.pending.length === 0 || !tags.has(tag)) continue;
      const own = new Faults();
      let total = 0;
      for (const { size = 0, read } of value.pending.splice(0)) {
        checkSize(tag, total + size, this.#context);
        for (const item of [(await read(own)) ?? []].flat()) {
          total += item.length;
          value.items.push(item);
        }
      }
      checkSize(tag, total, this.#context);
      if (!CONTENT_TAGS.has(tag))
        this.#context.work.spend(total / BYTES_PER_UNIT, "reading an Outlook message's properties");
      value.fault = own.first;
      faults.note(own.first);
    }
  }

  faultOf(tag: number): ExpandError | undefined {
    return this.#values.get(tag)?.fault;
  }

  typeOf(tag: number): number | undefined {
    return this.#values.get(tag)?.type;
  }

  bytes(tag: number): Buffer | undefined {
    return this.#values.get(tag)?.items[0];
  }

  list(tag: number): Buffer[] {
    return this.#values.get(tag)?.items ?? [];
  }

  isTrue(tag: number): boolean {
    return Boolean(this.bytes(tag)?.[0]);
  }

  number(tag: number): number | undefined {
    const bytes = this.bytes(tag);
    return bytes && bytes.length >= 4 ? bytes.readUInt32LE() : undefined;
  }

  date(tag: number): Date | undefined {
    const bytes = this.bytes(tag);
    return bytes && bytes.length >= 8 && this.typeOf(tag) === TYPE.time ? new Date(readFiletime(bytes, 0)) : undefined;
  }

  /** The first of the properties that has any text. */
  text(...tags: number[]): string | undefined {
    for (const tag of tags) {
      const [text] = this.texts(tag);
      if (text) return text;
    }
    return undefined;
  }

  /** The strings of a list, but for empty ones. */
  *texts(tag: number): Generator<string> {
    const isUnicode = ((this.typeOf(tag) ?? 0) & ~LIST) === TYPE.unicode;
    for (const bytes of this.list(tag)) {
      const text = isUnicode ? bytes.toString('utf16le').split('\0', 1)[0] : this.decode(untilNul(bytes));
      if (text) yield text;
    }
  }

  /** A string that may be long, in pieces of UTF-8, none of them empty. */
  *utf8(tag: number): Generator<Buffer> {
    const bytes = this.bytes(tag) ?? EMPTY;
    const isUnicode = this.typeOf(tag) === TYPE.unicode;
    for (let rest = isUnicode ? bytes : untilNul(bytes); rest.length > 0; ) {
      const endsInPair = (rest[PIECE_BYTES - 1] & 0xfc) === 0xd8;
      const piece = isUnicode ? rest.subarray(0, PIECE_BYTES + (endsInPair ? 2 : 0)) : openingOf(rest, PIECE_BYTES);
      const [text, afterNul] = (isUnicode ? piece.toString('utf16le') : this.decode(piece)).split('\0', 2);
      if (text) yield Buffer.from(text);
      rest = afterNul === undefined ? rest.subarray(piece.length) : EMPTY;
    }
  }

  /** Bytes in the code page of the message's strings. */
  decode(bytes: Buffer): string {
    if (this.#message) return this.#message.decode(bytes);
    const isUtf8 = this.number(TAG.messageCodePage) === UTF8 && isNearlyUtf8(bytes);
    return this.#charsets.decodeText(bytes, isUtf8 ? 'utf-8' : (this.#statedCharset() ?? this.#judge?.charset));
  }

  /** Whether a message has strings that are not Unicode, and does not say what they are. */
  get lacksCodePage(): boolean {
    return !this.#statedCharset() && [...this.#values.values()].some(({ type }) => type === TYPE.ansi);
  }

  /** Whether any string's code page has had to be judged. */
  get isCodePageJudged(): boolean {
    return this.#judge !== undefined;
  }

  /** If a message states no code page, judges it by the strings of `owners` and by all that it has been shown before. */
  async judgeCodePage(owners: Properties[]): Promise<void> {
    if (this.#statedCharset()) return;
    let isDue = false;
    for (const [tag, value] of owners.flatMap((owner) => [...owner.#values])) {
      const [{ type, isJudged }, bytes] = [value, value.items[0]];
      if (type !== TYPE.ansi || !bytes || isJudged || tag === TAG.html || tag === TAG.transportHeaders) continue;
      value.isJudged = true;
      if (isAscii(bytes)) continue;
      if (!this.#judge) {
        this.#judge = nameDecoderFor(this.#context, 'ansi');
        this.#judge.hintLocale(this.number(TAG.locale));
      }
      if (this.#judge.see(openingOf(untilNul(bytes), SAMPLE_BYTES))) isDue = true;
    }
    if (isDue) await this.#judge?.judge();
  }

  #statedCharset(): string | undefined {
    return charsetOfStrings(
      this.number(TAG.messageCodePage),
      this.number(TAG.internetCodePage),
      this.number(TAG.locale),
    );
  }
}
