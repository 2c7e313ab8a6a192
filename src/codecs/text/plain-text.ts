import { hasAt, viewOf } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';

const CLOSE_LOOK_BYTES = KIB;
/** A bit for each control that text holds: bell to shift-in (line ends among them), end-of-file and escape. */
const TEXT_CONTROLS = 0xff80 | (1 << 0x1a) | (1 << 0x1b);

export type WideEncoding = 'utf-16le' | 'utf-16be';

function isBinaryControl(code: number): boolean {
  return code < 0x20 && ((TEXT_CONTROLS >> code) & 1) === 0;
}

/** Four bytes at a time. Only a byte below 0x20 borrows from its top bit when that is taken away. */
function hasBinaryControl(bytes: Buffer, end: number): boolean {
  const words = viewOf(bytes);
  for (let start = 0; start < end; start += 4) {
    const word = start + 4 <= end ? words.getInt32(start, true) : 0;
    if ((((word - 0x20202020) | 0) & ~word & 0x80808080) === 0) continue;
    for (let at = start; at < start + 4 && at < end; at++) if (isBinaryControl(bytes[at])) return true;
  }
  return false;
}

/** The byte order of UTF-16 text, known by its mark or by an opening of ASCII characters. */
export function wideEncodingOf(bytes: Buffer): WideEncoding | undefined {
  if (hasAt(bytes, 0, '\xff\xfe')) return 'utf-16le';
  if (hasAt(bytes, 0, '\xfe\xff')) return 'utf-16be';
  if (bytes.length < 16) return undefined;
  const high = bytes[0] === 0 ? 0 : 1;
  for (let at = 0; at < 16; at += 2) {
    const low = bytes[at + 1 - high];
    if (bytes[at + high] !== 0 || !(low < 0x7f) || isBinaryControl(low)) return undefined;
  }
  return high === 0 ? 'utf-16be' : 'utf-16le';
}

/** Whether content is plainly text, in any charset that extends ASCII or in UTF-16. */
export function isPlainText(bytes: Buffer): boolean {
  const end = Math.min(bytes.length, CLOSE_LOOK_BYTES);
  const wide = wideEncodingOf(bytes);
  if (wide) {
    const text = new TextDecoder(wide).decode(bytes.subarray(0, end), { stream: true });
    for (let at = 0; at < text.length; at++)
      if (isBinaryControl(text.charCodeAt(at)) || text[at] === '\ufffd') return false;
    return true;
  }
  return !hasBinaryControl(bytes, end) && (end === bytes.length || bytes.indexOf(0, end) < 0);
}

/** The opening of some text, without its byte order mark, good for finding ASCII in. */
export function openingText(bytes: Buffer, length: number): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes.subarray(0, length * 2));
  return bytes.toString('latin1', hasAt(bytes, 0, '\xef\xbb\xbf') ? 3 : 0, length);
}

/** UTF-16 text, as PowerShell's `>` writes it, in UTF-8. Other bytes stay as they are. */
export function withoutUtf16(bytes: Buffer): Buffer {
  const wide = wideEncodingOf(bytes);
  return wide ? Buffer.from(new TextDecoder(wide).decode(bytes)) : bytes;
}
