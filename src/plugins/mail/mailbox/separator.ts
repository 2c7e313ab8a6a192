import { isFieldAt } from '../../../formats/headers/header-block.js';
import { hasAt, LF } from '../../../io/bytes.js';

const ASCTIME = /^From \S+ +\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;
const UNDATED = /^From( +(\S[^\s@]*@\S+|-|MAILER-DAEMON))?$/;
/** `git format-patch` heads each patch with its commit and this fixed date. */
const PATCH = /^From [0-9a-f]{40,64} Mon Sep 17 00:00:00 2001/;

/** The native search stops at each first byte of what it seeks, and text has far fewer of these than line breaks. */
const FROM = Buffer.from('From ');
const MOST_TESTED_LINES = 64;

/** A separator line and the start of the line after it. */
export const SEPARATOR_BYTES = 512;
/** The line that MMDF puts above and below each mail. */
export const POSTMARK = '\x01\x01\x01\x01';

/**
 * Not every writer quotes the body lines that start with `From `, so a separator must look like one (RFC 4155: a sender
 * and a time, though some give less) and have a field under it. Only the exact form may head a mail that has no fields.
 */
export function isSeparatorAt(bytes: Buffer, at: number): boolean {
  if (!hasAt(bytes, at, 'From ')) return false;
  const stored = bytes.toString('latin1', at, at + SEPARATOR_BYTES);
  const text = /^[^\r\n]*\r\r?[^\r\n]/.test(stored) ? stored.replaceAll('\r', '\n') : stored;
  const next = text.indexOf('\n') + 1;
  const line = text.slice(0, next).trimEnd();
  const hasShape = (/ \d\d?:\d\d\b/.test(line) && / \d{4}\b/.test(line)) || UNDATED.test(line);
  const isHeaderless = ASCTIME.test(line) && /^\r?\n/.test(text.slice(next));
  return isHeaderless || (hasShape && (isFieldAt(text, next) || text.startsWith('>From ', next)));
}

export function isPatchAt(bytes: Buffer, at: number): boolean {
  return PATCH.test(bytes.toString('latin1', at, at + 100));
}

/** Whether a separator may stand after the first line. Very many `From ` lines are left to the cutter, which charges for them. */
export function hasSecondMail(bytes: Buffer): boolean {
  let tested = 0;
  for (let at = bytes.indexOf(FROM, 9); at >= 0; at = bytes.indexOf(FROM, at + FROM.length)) {
    if (bytes[at - 1] !== LF) continue;
    if (++tested > MOST_TESTED_LINES || (isSeparatorAt(bytes, at) && !isPatchAt(bytes, at))) return true;
  }
  return false;
}
