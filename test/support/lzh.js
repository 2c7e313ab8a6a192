// A writer for lzh with stored members and level 0 headers. The free `lha` only reads.
import { concat, fields } from './build.js';

function crc16(bytes) {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}

/** Members are `{ name, content }`, and may claim another `method`. A name is text or bytes. */
export function lzh(members) {
  const records = members.map(({ name, content, method = '-lh0-' }) => {
    const bytes = Buffer.from(content);
    const sizes = fields(4, bytes.length, 4, bytes.length, 4, 0x5c2643c0, 1, 0x20, 1, 0, 1, Buffer.byteLength(name));
    const header = concat(method, sizes, name, fields(2, crc16(bytes)));
    const sum = header.reduce((total, byte) => total + byte);
    return concat(fields(1, header.length, 1, sum), header, bytes);
  });
  return concat(records, '\0');
}
