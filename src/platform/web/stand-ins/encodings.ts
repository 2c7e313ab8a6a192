import { isAscii } from '../bytes.js';

/** Below this, a call to the runtime's decoder costs more than a loop. */
const SHORT_BYTES = 24;
const SPREAD_UNITS = 4096;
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

function textOfUnits(units: Uint8Array | Uint16Array): string {
  if (units.length <= SPREAD_UNITS) return Reflect.apply(String.fromCharCode, undefined, units);
  let text = '';
  for (let at = 0; at < units.length; at += SPREAD_UNITS) text += textOfUnits(units.subarray(at, at + SPREAD_UNITS));
  return text;
}

function latin1Of(bytes: Uint8Array): string {
  // The web's own "latin1" is windows-1252.
  return bytes.length > SHORT_BYTES && isAscii(bytes) ? utf8Of(bytes) : textOfUnits(bytes);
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
const ASCII: Encoding = { textOf: (bytes) => utf8Of(bytes.map((byte) => byte & 0x7f)), bytesOf: fromLatin1 };
const HEX: Encoding = {
  textOf: (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''),
  bytesOf: (text) => Uint8Array.from(text.match(/[\da-f]{2}/giy) ?? [], (pair) => Number.parseInt(pair, 16)),
};
// A `TextDecoder` would replace lone surrogates, which Node keeps.
const UTF16: Encoding = {
  textOf: (bytes) => textOfUnits(new Uint16Array(bytes.slice().buffer, 0, bytes.length >> 1)),
  bytesOf: (text) => new Uint8Array(new Uint16Array(text.length).map((_, at) => text.charCodeAt(at)).buffer),
};

const ENCODINGS = new Map([
  ['utf8', UTF8],
  ['latin1', LATIN1],
  ['binary', LATIN1],
  ['base64', BASE64],
  ['base64url', BASE64_URL],
  ['ascii', ASCII],
  ['hex', HEX],
  ['utf16le', UTF16],
  ['ucs2', UTF16],
]);

export function encodingNamed(name = 'utf8'): Encoding {
  const encoding = ENCODINGS.get(name) ?? ENCODINGS.get(name.toLowerCase().replace('-', ''));
  if (!encoding) throw new TypeError(`Unknown encoding: ${name}`);
  return encoding;
}
