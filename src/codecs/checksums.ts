import { crc32 as nativeCrc32 } from '#platform/crc32';

/** CRC-32 as zip, gzip and xz use it. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  // Given an empty view without memory behind it, zlib starts afresh.
  return bytes.length === 0 ? previous : nativeCrc32(bytes, previous);
}

const ADLER_BASE = 65_521;
/** So many bytes can be summed before 31 bits overflow. */
const ADLER_RUN = 3800;

/** Adler-32 as zlib streams use it. It starts from 1. */
export function adler32(bytes: Buffer, previous: number): number {
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let at = 0; at < bytes.length; ) {
    for (const end = Math.min(at + ADLER_RUN, bytes.length); at < end; at++) {
      low = (low + bytes[at]) | 0;
      high = (high + low) | 0;
    }
    low %= ADLER_BASE;
    high %= ADLER_BASE;
  }
  return ((high << 16) | low) >>> 0;
}

/** CRC-16 as XMODEM, BinHex and MacBinary use it, whose polynomial is so sparse that it needs no table. */
export function crc16(bytes: Uint8Array, previous = 0): number {
  let crc = previous;
  for (let at = 0; at < bytes.length; at++) {
    let top = (crc >> 8) ^ bytes[at];
    top ^= top >> 4;
    crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xffff;
  }
  return crc;
}

const CRC64_LOW = 0xd7870f42 | 0;
const CRC64_HIGH = 0xc96c5795 | 0;
let crc64Tables: Int32Array | undefined;

/** Four tables of 256 entries, each entry its low half and then its high half. */
function makeCrc64Tables(): Int32Array {
  const tables = new Int32Array(4 * 512);
  for (let byte = 0; byte < 256; byte++) {
    let low = byte;
    let high = 0;
    for (let table = 0; table < 4; table++) {
      for (let bit = 0; bit < 8; bit++) {
        const mask = -(low & 1);
        low = ((low >>> 1) | (high << 31)) ^ (CRC64_LOW & mask);
        high = (high >>> 1) ^ (CRC64_HIGH & mask);
      }
      tables[table * 512 + byte * 2] = low;
      tables[table * 512 + byte * 2 + 1] = high;
    }
  }
  return tables;
}

/** CRC-64 (ECMA-182) as xz uses it. */
export class Crc64 {
  readonly #state = Int32Array.of(-1, -1);

  update(bytes: Buffer): void {
    crc64Tables ??= makeCrc64Tables();
    const tables = crc64Tables;
    let low = this.#state[0];
    let high = this.#state[1];
    let at = 0;
    for (; at + 4 <= bytes.length; at += 4) {
      const a = 1536 + (((low ^ bytes[at]) & 255) << 1);
      const b = 1024 + ((((low >>> 8) ^ bytes[at + 1]) & 255) << 1);
      const c = 512 + ((((low >>> 16) ^ bytes[at + 2]) & 255) << 1);
      const d = ((low >>> 24) ^ bytes[at + 3]) << 1;
      low = high ^ tables[a] ^ tables[b] ^ tables[c] ^ tables[d];
      high = tables[a + 1] ^ tables[b + 1] ^ tables[c + 1] ^ tables[d + 1];
    }
    for (; at < bytes.length; at++) {
      const index = ((low ^ bytes[at]) & 255) << 1;
      low = ((low >>> 8) | (high << 24)) ^ tables[index];
      high = (high >>> 8) ^ tables[index + 1];
    }
    this.#state[0] = low;
    this.#state[1] = high;
  }

  digest(): Buffer {
    const digest = Buffer.alloc(8);
    digest.writeInt32LE(~this.#state[0], 0);
    digest.writeInt32LE(~this.#state[1], 4);
    return digest;
  }
}
