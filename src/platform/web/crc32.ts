let tables: Int32Array | undefined;

/** Four tables of 256 entries, so that four bytes take one step. */
function makeTables(): Int32Array {
  const made = new Int32Array(4 * 256);
  for (let byte = 0; byte < 256; byte++) {
    for (let table = 0, value = byte; table < 4; table++) {
      for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
      made[table * 256 + byte] = value;
    }
  }
  return made;
}

export function crc32(bytes: Uint8Array, previous: number): number {
  tables ??= makeTables();
  const table = tables;
  let crc = ~previous;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc =
      table[768 + ((crc ^ bytes[at]) & 255)] ^
      table[512 + (((crc >>> 8) ^ bytes[at + 1]) & 255)] ^
      table[256 + (((crc >>> 16) ^ bytes[at + 2]) & 255)] ^
      table[(crc >>> 24) ^ bytes[at + 3]];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}
