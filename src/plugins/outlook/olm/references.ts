import { KIB } from '../../../io/limits.js';
import type { Work } from '../../../io/work.js';

const PIECE_BYTES = 64 * KIB;
const LONGEST_PAIR = '&#x0d83d;&#x0de00;'.length;
/** A reference, and the second half of a surrogate pair if one follows. */
const REFERENCE = /&#(x[\da-f]{1,5}|\d{1,6});(?:&#(xd[c-f][\da-f]{2}|5[67]\d{3});)?/gi;
const FORBIDDEN = /^[^\t\n\r\x20-\ud7ff\ue000-\ufffd]/;

function spelledOut(references: string, first: string, second: string | undefined): string {
  const text = String.fromCodePoint(...[first, second].filter(Boolean).map((number) => Number(`0${number}`)));
  return FORBIDDEN.test(text) ? Buffer.from(text).toString('latin1') : references;
}

/**
 * Mail may hold control characters and halves of surrogate pairs, to which XML allows no reference. This gives the UTF-8
 * of a document with such references replaced by their characters.
 */
export function* withoutForbiddenReferences(xml: Buffer, work: Work): Generator<Buffer> {
  for (let start = 0; start < xml.length; ) {
    let end = start + PIECE_BYTES;
    // A piece ends before a reference that might be cut.
    const near = xml.subarray(end - LONGEST_PAIR, end).indexOf('&');
    if (near >= 0) end += near - LONGEST_PAIR;
    const piece = xml.subarray(start, end);
    const text = piece.includes('&#') ? piece.toString('latin1') : undefined;
    work.spend(text?.match(REFERENCE)?.length ?? 0, 'parsing XML');
    yield text ? Buffer.from(text.replace(REFERENCE, spelledOut), 'latin1') : piece;
    start = end;
  }
}
