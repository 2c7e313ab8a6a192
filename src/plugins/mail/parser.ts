import {
  type BlockRules,
  fieldsIn,
  findFirstField,
  type HeaderBlock,
  LINE_BYTES,
  MESSAGE_RULES,
  scanHeaderBlock,
} from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { CR, EMPTY, hasAt, isWhiteSpace, LF } from '../../io/bytes.js';
import { enforce, KIB } from '../../io/limits.js';
import type { Context } from '../context.js';
import { type Delimiter, Delimiters, type Found, usedBoundary, type Window } from './delimiters.js';
import { type MimeEvent, type OpenMultipart, type OutsideEvent, openMultipart, type PartEvent } from './events.js';
import { EVIDENCE, endsLinesWithCr, hasEvidence, OPENING_BYTES, weighFields } from './evidence.js';
import { isSeparatorAt } from './mailbox/separator.js';
import { type Reading, readingOf } from './reading.js';
import { JUDGED_BYTES } from './transfer.js';

/** How much of a mail's body can be seen with `peek` once its header is reported. */
export const BODY_LOOK_BYTES = 16 * KIB;
/** How much is first taken for a header block. */
const MAIL_LOOK_BYTES = 4 * KIB;
const PART_LOOK_BYTES = 512;
/** Text before the first delimiter is a preamble up to this size; more of it is content. */
const PREAMBLE_BYTES = 64 * KIB;
/** Fields longer than this are charged for as work. */
const FREE_FIELD_BYTES = 256;
const DASH = 0x2d;

const MORE: MimeEvent = { kind: 'more' };
const HEADER: MimeEvent = { kind: 'header' };
const END: MimeEvent = { kind: 'end' };
const NO_FIELDS = new HeaderFields('', [0]);

/** What the input is at. */
type State = 'start' | 'mail body' | 'body' | 'preamble' | 'segment' | 'part header' | 'epilogue';

/** The headers that a bare multipart body would have. */
function declaredFields({ contentType = '' }: Context): HeaderFields {
  const value = /^\s*multipart\//i.test(contentType) ? contentType.replace(/[\r\n]/g, '') : 'multipart/mixed';
  const text = `content-type:${value}\n\n`;
  return new HeaderFields(text, fieldsIn(text, 0));
}

/**
 * Reports the structure of a mail in the order of its bytes. It never waits: where its input runs short, it says `more`,
 * and goes on from the same state once it has been given `wanted` bytes.
 */
export class MimeParser implements Window {
  bytes = EMPTY;
  /** How much of `bytes` it is done with. */
  at = 0;
  /** Where in `bytes` the last piece of a segment ended. */
  takenTo = 0;
  previous = LF;
  isLast = false;
  newline = LF;
  keepsCr = false;
  /** How many bytes it needs from `at` on. */
  wanted = 0;
  /** The last header block. */
  fields = NO_FIELDS;
  /** Whether the current segment has been taken to its end. */
  isAtEnd = false;
  /** What ended it; `undefined` if the input did. */
  stop: Delimiter | undefined = undefined;
  /** What is ambiguous about the lines that it took for content. */
  ambiguity: string | undefined = undefined;
  readonly #context: Context;
  readonly #isBare: boolean;
  readonly #delimiters: Delimiters;
  /** From the outermost in. */
  readonly #open: OpenMultipart[] = [];
  #state: State = 'start';
  #multiparts = 0;
  /** The multipart of the last delimiter. */
  #multipart!: OpenMultipart;

  /** @param isBare whether the input is a multipart's body with no header above it */
  constructor(context: Context, isBare: boolean) {
    this.#context = context;
    this.#isBare = isBare;
    this.#delimiters = new Delimiters(context.work);
  }

  /** @param bytes the input from `at` on */
  feed(bytes: Buffer, isLast: boolean): void {
    this.bytes = bytes;
    this.at = 0;
    this.isLast = isLast;
  }

  /** The next event. What is left of the current segment is skipped. */
  next(): MimeEvent {
    for (;;) {
      const event = this.#step();
      if (event) return event;
    }
  }

  /** What has arrived of the current segment and cannot be part of a delimiter. Unless `isAtEnd`, it then wants more. */
  take(found = this.#delimiters.find(this)): Buffer {
    const { bytes, at } = this;
    if (found.end > at) this.previous = bytes[found.end - 1];
    this.at = found.end;
    this.takenTo = found.start;
    this.stop = found.delimiter;
    this.isAtEnd = found.delimiter !== undefined || (this.isLast && !found.isPaused);
    this.wanted = found.isPaused ? 0 : bytes.length - found.end + 1;
    this.ambiguity ??= found.ambiguity;
    return found.start > at ? bytes.subarray(at, found.start) : EMPTY;
  }

  /** The input ahead, a byte in each character. */
  peek(length: number): string {
    return this.bytes.toString('latin1', this.at, this.at + length);
  }

  isDelimiter(line: string): boolean {
    return this.#delimiters.isDelimiter(line);
  }

  /** Whether the input has ended inside a multipart. */
  get isUnclosed(): boolean {
    return !this.stop && this.#open.length > 0 && !this.#open[0].isClosed;
  }

  #step(): MimeEvent | undefined {
    switch (this.#state) {
      case 'start':
        return this.#lacks(OPENING_BYTES) ? MORE : this.#start();
      case 'mail body':
        if (this.#lacks(BODY_LOOK_BYTES)) return MORE;
        this.#state = 'body';
        return HEADER;
      case 'body':
        return this.#lacks(JUDGED_BYTES + LINE_BYTES * 2) ? MORE : this.#body();
      case 'preamble':
        return this.#preamble();
      case 'segment':
        if (!this.isAtEnd) this.take();
        if (!this.isAtEnd) return MORE;
        return this.stop ? this.#afterDelimiter(this.stop) : END;
      case 'part header':
        return this.#partHeader();
      case 'epilogue':
        return this.#epilogue();
    }
  }

  #lacks(length: number): boolean {
    this.wanted = length;
    return !this.isLast && this.bytes.length - this.at < length;
  }

  #start(): MimeEvent | undefined {
    // Editors add a byte order mark.
    const at = hasAt(this.bytes, 0, '\xef\xbb\xbf') ? 3 : 0;
    const opening = this.bytes.toString('latin1', at, at + MAIL_LOOK_BYTES);
    this.previous = this.newline = endsLinesWithCr(opening) ? CR : LF;
    if (this.#isBare) {
      this.fields = declaredFields(this.#context);
      this.at = at;
      this.#state = 'body';
      return undefined;
    }
    // What precedes the first field stays in the raw headers.
    const text = this.#withLf(opening);
    const start = findFirstField(text)?.start ?? 0;
    const block = scanHeaderBlock(text, start, this.isLast && at + text.length === this.bytes.length, MESSAGE_RULES);
    // Where the fields are not a mail's, what precedes them is not a title but the body of a mail that has none.
    const isMail =
      start === 0 ||
      weighFields(text, block.fields, true) >= EVIDENCE.typed ||
      hasEvidence(this.bytes.subarray(at + start, at + OPENING_BYTES), EVIDENCE.typed);
    const whole = this.#scan(at, text, isMail ? start : 0, MESSAGE_RULES, isMail ? block : undefined);
    return this.#takeHeader(at, whole, 'mail body');
  }

  #partHeader(): MimeEvent | undefined {
    const { at, bytes } = this;
    const block = this.#scan(at, this.#withLf(this.peek(PART_LOOK_BYTES)), 0, this.#delimiters);
    // Two delimiters in a row enclose nothing, not even an empty part.
    const found = block.bodyStart === 0 && bytes[at] === DASH ? this.#delimiters.find(this) : undefined;
    if (found ? found.delimiter && found.start === at : this.isLast && at === bytes.length)
      return this.#outside(false, found);
    if (block.bodyStart !== undefined) this.#multipart.children++;
    return this.#takeHeader(at, block, 'body');
  }

  /**
   * Scans the header block at `at`, in `opening` or in as much more as it needs.
   * @param scanned the scan of `opening`, if that has been made
   */
  #scan(at: number, opening: string, start: number, rules: BlockRules, scanned?: HeaderBlock): HeaderBlock {
    const { limits, work } = this.#context;
    for (let text = opening; ; text = this.#withLf(this.bytes.toString('latin1', at, at + text.length * 4))) {
      const isAll = at + text.length >= this.bytes.length;
      const block = (text === opening && scanned) || scanHeaderBlock(text, start, isAll && this.isLast, rules);
      enforce(limits, 'maxHeaderBytes', block.bodyStart ?? text.length - OPENING_BYTES, 'the size of a header block');
      work.spend(2 + block.lines / 4, 'reading header blocks');
      if (isAll || block.bodyStart !== undefined) return block;
    }
  }

  #takeHeader(at: number, { bodyStart, fields, isIrregular }: HeaderBlock, next: State): MimeEvent | undefined {
    if (bodyStart === undefined) {
      // The scan starts afresh, so each try is on half as much again.
      this.wanted = Math.ceil((this.bytes.length - this.at) * 1.5) + 1;
      return MORE;
    }
    // A copy, since a slice of a longer string would keep all of it.
    const text = this.bytes.toString('latin1', at, at + bodyStart);
    this.fields = new HeaderFields(text, fields, isIrregular || this.newline === CR);
    this.at = at + bodyStart;
    this.previous = this.newline;
    this.#state = next;
    if (bodyStart > FREE_FIELD_BYTES)
      this.#context.work.spend(Math.max(0, this.fields.contentBytes - FREE_FIELD_BYTES) / 8, 'reading header blocks');
    return undefined;
  }

  #withLf(text: string): string {
    return this.newline === CR ? text.replaceAll('\r', '\n') : text;
  }

  #body(): MimeEvent | undefined {
    const context = this.#context;
    const reading = readingOf(this.fields, this);
    const level = this.#open.length;
    if (reading.boundary === undefined) return this.#part(reading, level);
    // A bare multipart is its own container, and counts once.
    const nesting = context.nesting + level + (this.#isBare ? 0 : 1);
    enforce(context.limits, 'maxNesting', nesting, 'the nesting of multiparts');
    this.#multipart = openMultipart(this.fields, reading, this.#multiparts++, this.#open.at(-1));
    this.#open.push(this.#multipart);
    this.#delimiters.enter(reading.boundary);
    this.#state = 'preamble';
    return undefined;
  }

  /** Moves past the first delimiter of the innermost multipart. If that does not come, the multipart is one part. */
  #preamble(): MimeEvent {
    const { reading } = this.#multipart;
    const level = this.#open.length - 1;
    let found = this.#delimiters.find(this);
    if (!found.delimiter && this.#lacks(PREAMBLE_BYTES + LINE_BYTES * 2)) return MORE;
    if (found.delimiter?.level !== level || found.delimiter.closes || found.start - this.at > PREAMBLE_BYTES) {
      // Gateways rewrite the header and leave the body as it was.
      const mayGuess = !reading.boundary || reading.encoding !== 'quoted-printable';
      const used = mayGuess && usedBoundary(this.peek(Math.min(found.start - this.at, PREAMBLE_BYTES)));
      if (!used) return this.#part(reading, level);
      this.#delimiters.leave(level);
      this.#delimiters.enter(used);
      this.#multipart.hasAmbiguousStructure = true;
      found = this.#delimiters.find(this);
      if (!found.delimiter || found.start - this.at > PREAMBLE_BYTES) return this.#part(reading, level);
    }
    return this.#outside(false, found);
  }

  #part(reading: Reading, level: number): PartEvent {
    const { fields } = this;
    // RFC 2045 forbids encoding a multipart. One that is encoded anyway is opened as a container of its own.
    const lacksDelimiter = reading.boundary !== undefined && reading.encoding === undefined;
    if (!lacksDelimiter) this.#leave(level);
    this.keepsCr = reading.isBinary && !fields.text.includes('\r');
    this.#state = 'segment';
    const parent = level > 0 ? this.#open[level - 1] : undefined;
    const index = parent ? parent.children - 1 : 0;
    return { kind: 'part', bytes: this.take(), fields, reading, parent, index, level, lacksDelimiter };
  }

  #afterDelimiter({ level, closes }: Delimiter): MimeEvent | undefined {
    const multipart = this.#open[level];
    this.#multipart = multipart;
    this.keepsCr = false;
    if (!closes && multipart.isClosed) return this.#outside(true);
    // A closed boundary stays in force, to show parts in the epilogue, unless an outer multipart shares it.
    this.#leave(closes && this.#delimiters.isShared(level) ? level : level + 1);
    multipart.isClosed = closes;
    this.#state = closes ? 'epilogue' : 'part header';
    return undefined;
  }

  #epilogue(): MimeEvent {
    if (this.#multipart.parent) return this.#outside(false);
    if (this.#lacks(LINE_BYTES * 2)) return MORE;
    const limit = Math.min(this.bytes.length, this.at + LINE_BYTES);
    let start = this.at;
    while (start < limit && isWhiteSpace(this.bytes[start])) start++;
    if (start === limit || !isSeparatorAt(this.bytes, start)) return this.#outside(false);
    this.#leave(0);
    this.at = start;
    this.#state = 'segment';
    return { kind: 'mailbox', bytes: this.take() };
  }

  #outside(isUnderDelimiter: boolean, found?: Found): OutsideEvent {
    const multipart = this.#multipart;
    const { hasAmbiguousStructure } = multipart;
    this.#state = 'segment';
    return { kind: 'outside', bytes: this.take(found), multipart, hasAmbiguousStructure, isUnderDelimiter };
  }

  #leave(level: number): void {
    if (this.#open.length <= level) return;
    this.#open.length = level;
    this.#delimiters.leave(level);
  }
}
