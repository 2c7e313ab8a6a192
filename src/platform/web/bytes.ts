const tagOf = (value: unknown): string => Object.prototype.toString.call(value);

// Tags hold for values from another frame too, where `instanceof` does not.
export function isUint8Array(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

export function isAnyArrayBuffer(value: unknown): value is ArrayBufferLike {
  return tagOf(value) === '[object ArrayBuffer]' || tagOf(value) === '[object SharedArrayBuffer]';
}

/** Where the run of ASCII from `start` ends. */
function endOfAscii(bytes: Uint8Array, start: number): number {
  let at = start;
  while (at + 4 <= bytes.length && (bytes[at] | bytes[at + 1] | bytes[at + 2] | bytes[at + 3]) < 0x80) at += 4;
  while (at < bytes.length && bytes[at] < 0x80) at++;
  return at;
}

export function isAscii(bytes: Uint8Array): boolean {
  return endOfAscii(bytes, 0) === bytes.length;
}

/** RFC 3629, section 4. A strict `TextDecoder` would build the text, and throw for each name in a legacy charset. */
export function isUtf8(bytes: Uint8Array): boolean {
  for (let at = endOfAscii(bytes, 0); at < bytes.length; at = endOfAscii(bytes, at)) {
    const lead = bytes[at++];
    const end = at + (lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3);
    if (lead < 0xc2 || lead > 0xf4 || end > bytes.length) return false;
    const least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    const most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
    if (bytes[at] < least || bytes[at] > most) return false;
    for (at++; at < end; at++) if (bytes[at] >> 6 !== 2) return false;
  }
  return true;
}
