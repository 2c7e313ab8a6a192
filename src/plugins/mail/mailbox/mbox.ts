import { ByteReader } from '../../../io/byte-reader.js';
import { CR, hasAt, isWhiteSpace, LF } from '../../../io/bytes.js';
import { damaged } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Entry } from '../../contract.js';
import { isFieldAt } from '../../headers/header-block.js';
import { Segments } from '../segments.js';

const FROM = Buffer.from('From ');
const QUOTE = 0x3e;
const ASCTIME = /^From \S+ +\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;
/** A separator line and the start of the line after it; and the most quote marks that are looked back over. */
const AHEAD_BYTES = 512;
const BEHIND_BYTES = 128;

/**
 * Not every writer quotes the body lines that start with `From `, so a separator must look like one (RFC 4155: a sender
 * and a time, though some give less) and have a field under it. Only the exact form may head a mail that has no fields.
 */
export function isSeparatorAt(bytes: Buffer, at: number): boolean {
  if (!hasAt(bytes, at, 'From ')) return false;
  const text = bytes.toString('latin1', at, at + AHEAD_BYTES);
  const next = text.indexOf('\n') + 1;
  const line = text.slice(0, next).trimEnd();
  const hasShape =
    (/ \d\d?:\d\d\b/.test(line) && / \d{4}\b/.test(line)) || /^From( +(\S+@\S+|-|MAILER-DAEMON))?$/.test(line);
  const isHeaderless = ASCTIME.test(line) && /^\r?\n/.test(text.slice(next));
  return isHeaderless || (hasShape && (isFieldAt(text, next) || text.startsWith('>From ', next)));
}

/** Whether a separator stands anywhere after the first line. */
export function hasSecondMail(bytes: Buffer): boolean {
  for (let at = bytes.indexOf('\nFrom ', 8); at >= 0; at = bytes.indexOf('\nFrom ', at + 1)) {
    if (isSeparatorAt(bytes, at + 1)) return true;
  }
  return false;
}

function isQuotedAt(bytes: Buffer, at: number): boolean {
  let start = at;
  while (bytes[start - 1] === QUOTE && at - start < BEHIND_BYTES - 1) start--;
  return start < at && bytes[start - 1] === LF;
}

/** The empty line before a separator belongs to the mailbox. */
function beforeEmptyLine(bytes: Buffer, at: number): number {
  const start = bytes[at - 2] === CR ? at - 2 : at - 1;
  return bytes[at - 1] === LF && bytes[start - 1] === LF ? start : at;
}

class Mails extends Segments {
  /** How much of the reader's buffer has been searched. */
  #searched = 0;

  /** Moves past a separator line. */
  begin(): void {
    this.reader.drop(this.reader.buffer.indexOf(LF) + 1 || this.reader.buffer.length);
    this.#searched = 0;
    this.isAtEnd = false;
  }

  override async takeMore(): Promise<Buffer> {
    await this.reader.fill(this.reader.buffer.length + 4 * KIB);
    return this.take();
  }

  take(): Buffer {
    const { buffer, ended } = this.reader;
    const limit = ended ? buffer.length : Math.max(this.#searched, buffer.length - AHEAD_BYTES);
    const pieces: Buffer[] = [];
    let start = 0;
    let at = buffer.indexOf(FROM, this.#searched);
    for (; at >= 0 && at < limit; at = buffer.indexOf(FROM, at + 1)) {
      if (buffer[at - 1] === LF && isSeparatorAt(buffer, at)) break;
      if (!isQuotedAt(buffer, at)) continue;
      pieces.push(buffer.subarray(start, at - 1));
      start = at;
    }
    const next = at >= 0 && at < limit ? at : limit;
    this.isAtEnd = ended || next < limit;
    const end = this.isAtEnd ? next : Math.max(start, limit - BEHIND_BYTES);
    pieces.push(buffer.subarray(start, this.isAtEnd ? beforeEmptyLine(buffer, end) : end));
    this.reader.drop(end);
    this.#searched = limit - end;
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }
}

/** Each mail of a mailbox, with one level of `>From ` quoting undone. */
export async function* expandMbox(source: Source): AsyncGenerator<Entry> {
  const reader = new ByteReader(source);
  const mails = new Mails(reader);
  const fault = () => (reader.ended && reader.buffer.length === 0 ? source.error : undefined);
  async function* stream(first: Buffer): AsyncGenerator<Buffer> {
    yield first;
    while (!mails.isAtEnd) yield await mails.takeMore();
    if (fault()) throw fault();
  }
  try {
    await reader.fill(3);
    if (hasAt(reader.buffer, 0, '\xef\xbb\xbf')) reader.drop(3);
    await reader.skipWhile(isWhiteSpace);
    await reader.fill(AHEAD_BYTES);
    while (reader.buffer.length > 0) {
      if (!hasAt(reader.buffer, 0, 'From ')) throw damaged('the mailbox does not start with a From line');
      mails.begin();
      const first = mails.take();
      const impliedType = 'message/rfc822';
      yield mails.isAtEnd ? { content: first, impliedType, error: fault() } : { content: stream(first), impliedType };
      await mails.skip();
    }
  } finally {
    await reader.close();
  }
}
