import { openingText } from '../../codecs/text/plain-text.js';
import { type FieldIndex, nameAt, slotOf, valueAt } from '../../formats/headers/field-index.js';
import { findFirstField, MESSAGE_RULES, PRELUDE_BYTES, scanHeaderBlock } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { KIB } from '../../io/limits.js';

/** How much of a mail's start is judged. */
export const OPENING_BYTES = 64 * KIB;
/** Fields that people type or quote. */
const HUMAN_FIELDS = new Set(['from', 'to', 'cc', 'bcc', 'subject', 'date', 'reply-to', 'sender', 'newsgroups']);
/** Fields that only mail software writes, each with what shows that it is not a note's or a setting's word. */
const MACHINE_FIELDS = new Map(
  Object.entries({
    'content-type': /\//,
    'content-transfer-encoding': /./,
    'content-disposition': /attachment|inline/i,
    'mime-version': /1/,
    'message-id': /[<@]/,
    received: /\b(from|by)\s+\S+[.\s]|;|\(/i,
    'return-path': /[<@]/,
    'delivered-to': /@/,
    'dkim-signature': /=/,
    'authentication-results': /[=;]/,
    'in-reply-to': /</,
    references: /</,
  }),
);
/** HTTP has these too. */
const SHARED_WITH_HTTP = ['content-type', 'content-disposition'];
const OTHER_MAIL_FIELD = /^(x|arc|list|content|resent)-/;
const JUDGED_VALUE_BYTES = 256;
const GLANCE_BYTES = 400;

/**
 * How surely some text is a mail. Each level includes those below.
 * - `typed`: it has two of a mail's fields, or a Content-Type.
 * - `formed`: a body or an empty line follows, and no field of another kind is among them.
 * - `addressed`: a body or an empty line follows, and they name a sender's address or are all about MIME content.
 * - `machine`: mail software wrote one of them.
 */
export const EVIDENCE = { none: 0, fields: 1, typed: 2, formed: 3, addressed: 4, machine: 5, multipart: 6 } as const;

/** Whether lines end in a lone CR, as classic Mac OS saves them. */
export function endsLinesWithCr(text: string): boolean {
  const firstLf = text.indexOf('\n');
  const first = text.indexOf('\r');
  if (first < 0 || (firstLf >= 0 && firstLf <= first + 1)) return false;
  return /\r[^\r\n][^\r]*\r[^\n]|\r\r[^\r\n]/.test(firstLf < 0 ? text : text.slice(0, firstLf + 1));
}

function isMailField(name: string): boolean {
  return HUMAN_FIELDS.has(name) || MACHINE_FIELDS.has(name) || OTHER_MAIL_FIELD.test(name);
}

function namesOf(text: string, fields: FieldIndex): string[] {
  return Array.from({ length: fields.length >> 1 }, (_, index) => nameAt(text, fields, index * 2 + 1).toLowerCase());
}

/** @param isEnded whether an empty line or a body follows the fields */
export function weighFields(text: string, fields: FieldIndex, isEnded: boolean): number {
  const known: string[] = [];
  let hasMachine = false;
  let hasMailOnly = false;
  let hasSender = false;
  for (let slot = 1; slot < fields.length; slot += 2) {
    const name = nameAt(text, fields, slot).toLowerCase();
    const shape = MACHINE_FIELDS.get(name);
    if (!shape && !HUMAN_FIELDS.has(name)) continue;
    const value = valueAt(text, fields, slot).slice(0, JUDGED_VALUE_BYTES);
    if (shape?.test(value)) {
      hasMachine = true;
      hasMailOnly ||= !SHARED_WITH_HTTP.includes(name);
    }
    hasSender ||= name === 'from' && value.includes('@');
    if (!known.includes(name)) known.push(name);
    if (known.length >= 2 && hasMachine && (hasMailOnly || hasSender)) return EVIDENCE.machine;
  }
  const names = namesOf(text, fields);
  const isEntity = hasMachine && known.includes('content-type');
  // Outlook heads a quoted or printed mail with `Sent:`.
  if (!isEntity && (known.length < 2 || names.includes('sent')))
    return names.length > 0 ? EVIDENCE.fields : EVIDENCE.none;
  if (!isEnded) return EVIDENCE.typed;
  if (hasSender || (isEntity && names.every((name) => name.startsWith('content-')))) return EVIDENCE.addressed;
  return names.every(isMailField) ? EVIDENCE.formed : EVIDENCE.typed;
}

/** Prose or an HTTP status line above some fields makes them a quotation, unless a sender or a route is among them. */
function isRouted(text: string, fields: FieldIndex): boolean {
  return ['received', 'from', 'mime-version'].some((name) => slotOf(text, fields, name) >= 0);
}

/** Weighs `text`, the opening of some content with lines that end in LF, until it reaches `enough`. */
function weighText(text: string, isWhole: boolean, enough: number, isGlance = false): number {
  const first = findFirstField(text);
  if (!first) return EVIDENCE.none;
  const { fields, bodyStart, isIrregular } = scanHeaderBlock(text, first.start, isWhole, MESSAGE_RULES);
  if (isGlance && isIrregular) return EVIDENCE.none;
  const isEnded = bodyStart !== undefined && (bodyStart < text.length || /\n\r*\n$/.test(text.slice(-4)));
  let evidence = weighFields(text, fields, isEnded);
  // The telling fields may lie past a long run of others.
  if (bodyStart === undefined && text.length >= OPENING_BYTES / 2 && namesOf(text, fields).some(isMailField))
    evidence = EVIDENCE.machine;
  if (first.hasTitle && (evidence < EVIDENCE.machine || !isRouted(text, fields)))
    evidence = Math.min(evidence, EVIDENCE.fields);
  if (evidence >= enough) return evidence;
  const boundary = new HeaderFields(text, fields).contentType.get('boundary')?.bytes;
  const isMultipart = boundary && evidence >= EVIDENCE.typed && text.includes(`\n--${boundary.slice(0, 200)}`);
  return isMultipart ? EVIDENCE.multipart : evidence;
}

/** The first `length` characters of content that may be a mail, whatever it was saved as, with lines that end in LF. */
function mailText(contents: Buffer, length: number): string {
  const text = openingText(contents, length);
  return endsLinesWithCr(text) ? text.replaceAll('\r', '\n') : text;
}

/** Whether content reaches a level of evidence. Most is settled by its first lines. */
export function hasEvidence(contents: Buffer, level: number): boolean {
  // Nothing below a few sound fields can undo what they show of mail software.
  if (weighText(mailText(contents, GLANCE_BYTES), false, level, true) >= Math.max(level, EVIDENCE.machine)) return true;
  const short = mailText(contents, PRELUDE_BYTES + 128);
  if (!findFirstField(short)) return false;
  const isShort = contents.length <= PRELUDE_BYTES + 128;
  if (weighText(short, isShort, level) >= level) return true;
  return !isShort && weighText(mailText(contents, OPENING_BYTES), contents.length < OPENING_BYTES, level) >= level;
}

/** Whether more than white space follows the first header block of some content. */
export function hasBody(contents: Buffer): boolean {
  const text = mailText(contents, OPENING_BYTES);
  const { bodyStart } = scanHeaderBlock(text, findFirstField(text)?.start ?? 0, true, MESSAGE_RULES);
  return contents.length >= OPENING_BYTES || text.slice(bodyStart).trim() !== '';
}
