import { CR, SPACE, TAB } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { type FieldIndex, hasWordAt, isFieldName, keyOf, nameAt, nameEnd, slotOf, valueAt } from './field-index.js';
import { ParameterizedValue } from './parameters.js';

const DASH = 0x2d;
const PARAMETER = /[\w*-]{1,40} ?= ?(["'\w]|=\?)|=\?/y;
/** Enough of a line to tell what it is. */
export const LINE_BYTES = 2 * KIB;
/** How far past a broken line to look for the rest of the block. */
const RESUME_BYTES = 8 * KIB;
/** What may stand above a mail's first field. */
export const PRELUDE_BYTES = 2 * KIB;
const TITLE_LINES = 3;
/** A name of this length may be taken for a line of base64, unless it is made of letters and dashes. */
const LONG_NAME = 24;
const PLAIN_NAME = /[\w-]+:/y;
const TYPE_KEY = keyOf('content-type', 0, 12);

export interface HeaderBlock {
  fields: FieldIndex;
  /** Where the body starts; `undefined` if the text ran out before that was clear. */
  bodyStart: number | undefined;
  /** False if it is only sound fields and folded lines, with at most one Content-Type, down to an empty line. */
  isIrregular: boolean;
  lines: number;
}

export interface BlockRules {
  /** The names of fields that show that the block goes on after a broken line. */
  readonly resumesAt: RegExp;
  /** Whether a line that starts with two dashes ends the entity. */
  isDelimiter(line: string): boolean;
}

export const MESSAGE_RULES: BlockRules = {
  resumesAt: /^(content-|x-|(from|to|cc|subject|date|message-id|mime-version|received|reply-to)$)/i,
  isDelimiter: () => false,
};

function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

export function isFieldAt(text: string, at: number): boolean {
  return isFieldName(text, at, nameEnd(text, at));
}

/** Where the first field is, past blank lines and a title such as a `From ` line or Exchange's banner. */
export function findFirstField(text: string): { start: number; hasTitle: boolean } | undefined {
  for (let at = 0, titles = 0; titles <= TITLE_LINES; titles++) {
    while (at < PRELUDE_BYTES && text.charCodeAt(at) <= SPACE) at++;
    if (at >= PRELUDE_BYTES) break;
    if (isFieldAt(text, at)) return { start: at, hasTitle: titles > 0 };
    at = text.indexOf('\n', at) + 1;
    if (at === 0) break;
  }
  return undefined;
}

/** The fields of text that is known to be a header block from `start` to its end, with lines that end in LF or CR. */
export function fieldsIn(text: string, start: number): FieldIndex {
  const newline = text.includes('\n', start) ? '\n' : '\r';
  const fields = [start];
  for (let at = start; at < text.length; ) {
    const afterName = nameEnd(text, at);
    if (isFieldName(text, at, afterName)) fields.push(keyOf(text, at, afterName), 0);
    at = text.indexOf(newline, at) + 1 || text.length + 1;
    fields[fields.length - 1] = at;
  }
  return fields;
}

/** Whether the fields announce base64, and the line at `at` cannot be that. */
function isAboveBase64(text: string, fields: FieldIndex, at: number): boolean {
  const label = slotOf(text, fields, 'content-transfer-encoding');
  if (label < 0 || !/^\s*base64\b/i.test(valueAt(text, fields, label).slice(0, 20))) return false;
  return /^[^\n]{0,200}?(\S[ \t]\S|:)/.test(text.slice(at, at + 200));
}

/** One scan of one block. Sound lines take the short loop of `run`, and all others go to `#takeOddLine`. */
class BlockScan implements HeaderBlock {
  readonly fields: number[];
  bodyStart: number | undefined = undefined;
  isIrregular: boolean;
  lines = 0;
  readonly #text: string;
  readonly #rules: BlockRules;
  #typeSlot = 0;
  #boundary: string | undefined;
  /** A line that is neither a field nor folded, until a later line shows that the block goes on. */
  #broken: { at: number; slots: number } | undefined;

  constructor(text: string, start: number, rules: BlockRules) {
    this.fields = [start];
    this.isIrregular = start > 0 && text.indexOf('\n') !== start - 1;
    this.#text = text;
    this.#rules = rules;
  }

  run(isWhole: boolean): this {
    const text = this.#text;
    const { fields } = this;
    for (let at = fields[0]; ; this.lines++) {
      const end = text.indexOf('\n', at);
      if (end < 0 || this.#broken || !this.#takeSoundLine(at, end)) {
        if (!this.#takeOddLine(at, end, isWhole)) return this;
      } else if (this.bodyStart !== undefined) return this;
      at = end < 0 ? text.length : end + 1;
    }
  }

  #takeSoundLine(at: number, end: number): boolean {
    const text = this.#text;
    const { fields } = this;
    const first = text.charCodeAt(at);
    if (first === SPACE || first === TAB) {
      let visible = at + 1;
      while (visible < end && text.charCodeAt(visible) <= SPACE) visible++;
      if (visible === end || fields.length === 1) return false;
      fields[fields.length - 1] = end + 1;
    } else if (end - at === (first === CR ? 1 : 0)) this.bodyStart = end + 1;
    else return first !== DASH && this.#takeField(at, end);
    return true;
  }

  #takeField(at: number, end: number): boolean {
    const text = this.#text;
    const afterName = nameEnd(text, at);
    if (!isFieldName(text, at, afterName)) return false;
    const key = keyOf(text, at, afterName);
    if (key === TYPE_KEY && hasWordAt(text, at, 'content-type')) {
      if (this.#typeSlot > 0) this.isIrregular = true;
      else this.#typeSlot = this.fields.length;
    }
    if (afterName - at >= LONG_NAME && !matchesAt(PLAIN_NAME, text, at)) this.isIrregular = true;
    this.fields.push(key, end + 1);
    return true;
  }

  /**
   * A line that is no field is either folded without its blank or the start of a body whose empty line is missing.
   * Senders do both, so it counts as body unless it is a parameter, a telling field follows it, or the body should be
   * base64. Gives false once the scan is over.
   */
  #takeOddLine(at: number, lineBreak: number, isWhole: boolean): boolean {
    const text = this.#text;
    const { fields } = this;
    const isOpen = lineBreak < 0 && !isWhole;
    const end = lineBreak < 0 ? text.length : lineBreak;
    if (this.#isPastResuming(at)) return this.#finish(at);
    if (isOpen && end - at < LINE_BYTES) return false;
    this.isIrregular = true;
    const line = text.slice(at, end);
    if (!isOpen && /^\r*$/.test(line)) {
      if (this.#broken && lineBreak >= 0 && isAboveBase64(text, fields, this.#broken.at)) this.#broken = undefined;
      return this.#finish(Math.min(end + 1, text.length));
    }
    // Some readers take a lone CR for the empty line.
    const dashes = line[0] === '\r' ? 1 : 0;
    if (line.startsWith('--', dashes) && this.#isDelimiter(line.slice(dashes))) return this.#finish(at + dashes);

    if (this.#takeField(at, end)) {
      if (this.#rules.resumesAt.test(nameAt(text, fields, fields.length - 2))) this.#broken = undefined;
    } else if (fields.length > 1) {
      const isParameter = hasWordAt(text, fields[fields.length - 3], 'content-') && matchesAt(PARAMETER, text, at);
      if (line[0] !== ' ' && line[0] !== '\t' && !isParameter) this.#broken ??= { at, slots: fields.length };
      fields[fields.length - 1] = end + 1;
    } else return this.#finish(at);
    return !isOpen || this.#isPastResuming(end);
  }

  #isPastResuming(at: number): boolean {
    return this.#broken !== undefined && at - this.#broken.at > RESUME_BYTES;
  }

  /** Senders leave out the empty line between a multipart's fields and its first delimiter. */
  #isDelimiter(line: string): boolean {
    if (this.#rules.isDelimiter(line)) return true;
    if (this.#typeSlot > 0 && this.#boundary === undefined) {
      const type = valueAt(this.#text, this.fields, this.#typeSlot).slice(0, LINE_BYTES);
      this.#boundary = new ParameterizedValue(type.trim()).get('boundary')?.bytes ?? '';
    }
    return Boolean(this.#boundary) && line.slice(2).trimEnd() === this.#boundary;
  }

  #finish(bodyStart: number): false {
    this.bodyStart = this.#broken?.at ?? bodyStart;
    if (this.#broken) this.fields.splice(this.#broken.slots - 1, this.fields.length, this.#broken.at);
    return false;
  }
}

/** Finds the fields in `text`, whose characters are bytes and whose lines end in LF. */
export function scanHeaderBlock(text: string, start: number, isWhole: boolean, rules: BlockRules): HeaderBlock {
  return new BlockScan(text, start, rules).run(isWhole);
}
