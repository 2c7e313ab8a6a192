import { openingText } from '../../codecs/text/plain-text.js';
import { KIB } from '../../io/limits.js';
import { type Field, findFirstField, MESSAGE_RULES, PRELUDE_BYTES, scanHeaderBlock } from '../headers/header-block.js';
import { HeaderFields } from '../headers/header-fields.js';

/** How much of a mail's start is judged. */
export const OPENING_BYTES = 64 * KIB;
/** Fields that people type or quote, and fields that only mail software writes. */
const HUMAN_FIELDS = new Set(['from', 'to', 'cc', 'bcc', 'subject', 'date', 'reply-to', 'sender', 'newsgroups']);
const MACHINE_FIELD =
  /^(content-(type|transfer-encoding|disposition)|mime-version|message-id|received|return-path|delivered-to|dkim-signature|authentication-results|in-reply-to|references)$/;

/** How surely some text is a mail. Each level includes those below. */
export const EVIDENCE = { none: 0, fields: 1, typed: 2, machine: 3, multipart: 4 } as const;

/** Whether lines end in a lone CR, as classic Mac OS saves them. */
export function endsLinesWithCr(text: string): boolean {
  const firstLf = text.indexOf('\n');
  const first = text.indexOf('\r');
  if (first < 0 || (firstLf >= 0 && firstLf <= first + 1)) return false;
  return /\r[^\r\n][^\r]*\r[^\n]|\r\r[^\r\n]/.test(firstLf < 0 ? text : text.slice(0, firstLf + 1));
}

function weighFields(fields: readonly Field[]): number {
  let human: string | undefined;
  let machine: string | undefined;
  let known = 0;
  let isQuoted = false;
  for (const { name } of fields) {
    // Outlook heads a quoted or printed mail with `Sent:`.
    isQuoted ||= name === 'sent';
    if (name === human || name === machine) continue;
    if (HUMAN_FIELDS.has(name)) human = name;
    else if (MACHINE_FIELD.test(name)) machine = name;
    else continue;
    if (++known >= 2 && machine) return EVIDENCE.machine;
  }
  if ((known >= 2 && !isQuoted) || machine === 'content-type') return EVIDENCE.typed;
  return fields.length > 0 ? EVIDENCE.fields : EVIDENCE.none;
}

/** Weighs `text`, the opening of some content with lines that end in LF, until it reaches `enough`. */
function weighText(text: string, isWhole: boolean, enough: number): number {
  const first = findFirstField(text);
  if (!first) return EVIDENCE.none;
  const { fields, bodyStart } = scanHeaderBlock(text, first.start, isWhole, MESSAGE_RULES);
  let evidence = weighFields(fields);
  // The telling fields may lie past a long run of others.
  if (bodyStart === undefined && text.length >= OPENING_BYTES / 2) {
    const isMailLike = ({ name }: Field): boolean =>
      /^(x|arc|list)-/.test(name) || HUMAN_FIELDS.has(name) || MACHINE_FIELD.test(name);
    if (fields.some(isMailLike)) evidence = EVIDENCE.machine;
  }
  // Prose or an HTTP status line above some fields makes them a quotation, unless a sender or a route is among them.
  const isRouted = (): boolean =>
    fields.some(({ name }) => name === 'from' || name === 'received' || name === 'mime-version');
  if (first.hasTitle && (evidence < EVIDENCE.machine || !isRouted())) evidence = Math.min(evidence, EVIDENCE.fields);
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
  const short = mailText(contents, PRELUDE_BYTES + 128);
  if (!findFirstField(short)) return false;
  const isShort = contents.length <= PRELUDE_BYTES + 128;
  if (weighText(short, isShort, level) >= level) return true;
  return !isShort && weighText(mailText(contents, OPENING_BYTES), contents.length < OPENING_BYTES, level) >= level;
}
