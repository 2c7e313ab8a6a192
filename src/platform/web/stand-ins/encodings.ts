import { isAscii } from '../bytes.js';

/** Below this, a call to the runtime's decoder costs more than a loop. */
const SHORT_BYTES = 24;
const SPREAD_BYTES = 4096;
const PADDING = 0x3d;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const DIGITS = new Int8Array(256).fill(-1);
for (const digits of [`${ALPHABET}+/`, `${ALPHABET}-_`]) {
  for (let value = 0; value < 64; value++) DIGITS[digits.charCodeAt(value)] = value;
}

function utf8Of(bytes: Uint8Array): string {
  // Browsers refuse to decode shared memory.
  return utf8.decode(bytes.buffer instanceof ArrayBuffer ? bytes : new Uint8Array(bytes));
}

function latin1Of(bytes: Uint8Array): string {
  // The web's own "latin1" is windows-1252.
  if (bytes.length > SHORT_BYTES && isAscii(bytes)) return utf8Of(bytes);
  if (bytes.length <= SPREAD_BYTES) return Reflect.apply(String.fromCharCode, undefined, bytes);
  let text = '';
  for (let at = 0; at < bytes.length; at += SPREAD_BYTES) text += latin1Of(bytes.subarray(at, at + SPREAD_BYTES));
  return text;
}

function fromLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

type DecodeNatively = (text: string, options: object) => { read: number; written: number };

/** Newer runtimes decode the whole groups of regular base64 themselves. */
function startNatively(
  bytes: Uint8Array & { setFromBase64?: DecodeNatively },
  text: string,
): ReturnType<DecodeNatively> {
  try {
    if (bytes.setFromBase64) return bytes.setFromBase64(text, { lastChunkHandling: 'stop-before-partial' });
  } catch {
    // The text has other marks, which the loop skips.
  }
  return { read: 0, written: 0 };
}

/** As Node does it: both alphabets count, other marks are skipped, and padding ends it. */
function fromBase64(text: string): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(text.length * 0.75));
  const { read, written } = startNatively(bytes, text);
  let length = written;
  for (let at = read, group = 0, bits = 0; at < text.length; at++) {
    const code = text.charCodeAt(at) & 255;
    const digit = DIGITS[code];
    if (digit < 0) {
      if (code === PADDING) break;
      continue;
    }
    group = (group << 6) | digit;
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes[length++] = group >> bits;
  }
  return bytes.subarray(0, length);
}

interface Encoding {
  textOf(bytes: Uint8Array): string;
  bytesOf(text: string): Uint8Array;
}

const UTF8: Encoding = { textOf: utf8Of, bytesOf: (text) => encoder.encode(text) };
const LATIN1: Encoding = { textOf: latin1Of, bytesOf: fromLatin1 };
const BASE64: Encoding = { textOf: (bytes) => btoa(latin1Of(bytes)), bytesOf: fromBase64 };
const BASE64_URL: Encoding = {
  textOf: (bytes) => BASE64.textOf(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
  bytesOf: fromBase64,
};

/** Those that the `buffer` package lacks, does slowly, or does in another way than Node. */
export const ENCODINGS = new Map([
  ['utf8', UTF8],
  ['utf-8', UTF8],
  ['latin1', LATIN1],
  ['binary', LATIN1],
  ['base64', BASE64],
  ['base64url', BASE64_URL],
]);
