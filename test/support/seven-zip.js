// A writer for 7z whose members are packed already, by the file 7zFormat.txt of the LZMA SDK.
import { crc32 } from 'node:zlib';
import { concat, fields } from './build.js';

const byte = (...values) => Buffer.from(values);
const number = (value) => concat(byte(255), fields(8, value));
const coder = (id, properties) => concat(byte(0x20 | id.length, ...id, properties.length), properties);

export const COPY = byte(1, 0);
export const DEFLATE = byte(3, 4, 1, 8);
/** Its key takes 2 to the `power` rounds. */
export const aesCoder = (power, salt) => coder([6, 0xf1, 7, 1], concat(byte(0x80 | power, 0x30), fields(4, salt)));
/** With the largest table of probabilities. */
export const WIDE_LZMA = coder([3, 1, 1], fields(1, 44, 4, 4096));

/** Members are `{ name, packed, coder, size }`, each in a folder of its own. */
export function sevenZip(members) {
  const count = number(members.length);
  const all = (map) => Buffer.concat(members.map(map));
  const packed = all((member) => Buffer.from(member.packed));
  const names = all(({ name }) => Buffer.from(`${name}\0`, 'utf16le'));
  const header = concat(
    [byte(1, 4, 6, 0), count, byte(9), all((member) => number(member.packed.length)), byte(0)],
    [byte(7, 11), count, byte(0), all((member) => concat(byte(1), member.coder ?? COPY))],
    [byte(12), all((member) => number(member.size ?? member.packed.length)), byte(0, 0)],
    [byte(5), count, byte(17), number(names.length + 1), byte(0), names, byte(0, 0)],
  );
  const start = fields(8, packed.length, 8, header.length, 4, crc32(header));
  return concat('7z', byte(0xbc, 0xaf, 0x27, 0x1c, 0, 4), fields(4, crc32(start)), start, packed, header);
}
