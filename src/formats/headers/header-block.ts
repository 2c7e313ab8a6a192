import { CR, SPACE, TAB } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { nameEnd, nameOf, valueStartAfter } from './field-names.js';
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

export interface Field {
  /** In lower case. */
  name: string;
  start: number;
  valueStart: number;
  end: number;
}

export interface HeaderBlock {
  fields: Field[];
  /** Where the body starts; `undefined` if the text ran out before that was clear. */
  bodyStart: number | undefined;
}

export interface BlockRules {
  /** Fields that show that the block goes on after a broken line. */
  resumesAt: RegExp;
  /** Whether a line that starts with two dashes ends the entity. */
  isDelimiter?(line: string): boolean;
}

export const MESSAGE_RULES: BlockRules = {
  resumesAt: /^(content-|x-|(from|to|cc|subject|date|message-id|mime-version|received|reply-to)$)/,
};

function isParameterAt(text: string, at: number): boolean {
  PARAMETER.lastIndex = at;
  return PARAMETER.test(text);
}

export function isFieldAt(text: string, at: number): boolean {
  return valueStartAfter(text, at, nameEnd(text, at)) >= 0;
}

/** The field on the line from `start` to `end`, if that opens one. */
function fieldAt(text: string, start: number, end: number): Field | undefined {
  const afterName = nameEnd(text, start);
  const valueStart = valueStartAfter(text, start, afterName);
  return valueStart < 0 ? undefined : { name: nameOf(text, start, afterName), start, valueStart, end };
}

/** Where the first field is, past blank lines and a title such as a `From ` line or Exchange's banner. */
export function findFirstField(text: string): { start: number; hasTitle: boolean } | undefined {
  for (let at = 0, titles = 0; titles <= TITLE_LINES; titles++) {
    while (at < PRELUDE_BYTES && text.charCodeAt(at) <= 0x20) at++;
    if (at >= PRELUDE_BYTES) break;
    if (isFieldAt(text, at)) return { start: at, hasTitle: titles > 0 };
    at = text.indexOf('\n', at) + 1;
    if (at === 0) break;
  }
  return undefined;
}

/** The fields of text that is known to be a header block from `start` to its end, with lines that end in LF or CR. */
export function fieldsIn(text: string, start: number): Field[] {
  const newline = text.includes('\n', start) ? '\n' : '\r';
  const fields: Field[] = [];
  for (let at = start; at < text.length; ) {
    const end = (text.indexOf(newline, at) + 1 || text.length + 1) - 1;
    const field = fieldAt(text, at, end);
    if (field) fields.push(field);
    else if (fields.length > 0) fields[fields.length - 1].end = end;
    at = end + 1;
  }
  return fields;
}

function isBlank(text: string, start: number, end: number): boolean {
  let at = start;
  while (at < end && text.charCodeAt(at) === CR) at++;
  return at === end;
}

function boundaryOf({ valueStart, end }: Field, text: string): string {
  const value = text.slice(valueStart, Math.min(end, valueStart + LINE_BYTES));
  return new ParameterizedValue(value.trim()).get('boundary')?.bytes ?? '';
}

/** Whether the fields announce base64, and the line at `at` cannot be that. */
function isAboveBase64(text: string, fields: Field[], at: number): boolean {
  const label = fields.find(({ name }) => name === 'content-transfer-encoding');
  if (!label || !/^\s*base64\b/i.test(text.slice(label.valueStart, label.valueStart + 20))) return false;
  return /^[^\n]{0,200}?(\S[ \t]\S|:)/.test(text.slice(at, at + 200));
}

/**
 * Finds the fields in `text`, whose characters are bytes and whose lines end in LF. A line that is no field is either
 * folded without its blank or the start of a body whose empty line is missing. Senders do both, so it counts as body
 * unless it is a parameter, a telling field follows it, or the body should be base64.
 */
export function scanHeaderBlock(text: string, start: number, isWhole: boolean, rules: BlockRules): HeaderBlock {
  const fields: Field[] = [];
  let contentType: Field | undefined;
  let boundary: string | undefined;
  let broken: { at: number; fields: number; end: number } | undefined;
  const finish = (bodyStart: number): HeaderBlock => {
    if (!broken) return { fields, bodyStart };
    fields[broken.fields - 1].end = broken.end;
    return { fields: fields.slice(0, broken.fields), bodyStart: broken.at };
  };
  for (let at = start; ; ) {
    if (broken && at - broken.at > RESUME_BYTES) return finish(at);
    const lineBreak = text.indexOf('\n', at);
    const isOpen = lineBreak < 0 && !isWhole;
    const end = lineBreak < 0 ? text.length : lineBreak;
    if (isOpen && end - at < LINE_BYTES) return { fields, bodyStart: undefined };
    if (!isOpen && isBlank(text, at, end)) {
      if (broken && lineBreak >= 0 && isAboveBase64(text, fields, broken.at)) broken = undefined;
      return finish(Math.min(end + 1, text.length));
    }
    // Some readers take a lone CR for the empty line.
    const dashes = text.charCodeAt(at) === CR ? at + 1 : at;
    if (text.charCodeAt(dashes) === DASH && text.startsWith('--', dashes)) {
      const line = text.slice(dashes, end);
      if (rules.isDelimiter?.(line)) return finish(dashes);
      // Senders leave out the empty line between a multipart's fields and its first delimiter.
      boundary ??= contentType && boundaryOf(contentType, text);
      if (boundary && line.slice(2).trimEnd() === boundary) return finish(dashes);
    }

    const field = fieldAt(text, at, end);
    if (field) {
      fields.push(field);
      if (field.name === 'content-type') contentType ??= field;
      if (broken && rules.resumesAt.test(field.name)) broken = undefined;
    } else if (fields.length > 0) {
      const last = fields[fields.length - 1];
      const first = text.charCodeAt(at);
      const isFolded =
        first === SPACE || first === TAB || (last.name.startsWith('content-') && isParameterAt(text, at));
      if (!isFolded) broken ??= { at, fields: fields.length, end: last.end };
      last.end = end;
    } else return finish(at);

    if (isOpen && !(broken && end - broken.at > RESUME_BYTES)) return { fields, bodyStart: undefined };
    at = Math.min(end + 1, text.length);
  }
}
