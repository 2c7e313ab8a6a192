// Writers for rar 4 and 5 with stored members, by RARLAB's technical notes. No free tool writes the format.
import { crc32 } from 'node:zlib';
import { concat, fields } from './build.js';

function block4(type, flags, body) {
  const header = concat(fields(1, type, 2, flags, 2, 7 + body.length), body);
  return concat(fields(2, crc32(header) % 65536), header);
}

/** Members are `{ name, content }`, and may have a Unix `mode` and `flags`. */
export function rar4(members, archiveFlags = 0) {
  const blocks = members.map(({ name, content, mode = 0o100644, flags = 0 }) => {
    const bytes = Buffer.from(content);
    const body = fields(
      4,
      bytes.length,
      4,
      bytes.length,
      1,
      3,
      4,
      crc32(bytes),
      4,
      0x5c264bc0,
      1,
      20,
      1,
      0x30,
      2,
      name.length,
      4,
      mode,
    );
    return concat(block4(0x74, 0x8000 | flags, concat(body, name)), bytes);
  });
  return concat(
    'Rar!\x1a\x07\0',
    block4(0x73, archiveFlags, Buffer.alloc(6)),
    blocks,
    block4(0x7b, 0x4000, Buffer.alloc(0)),
  );
}

const vint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...vint(value >> 7)]);
const vints = (...values) => Buffer.from(values.flatMap(vint));

function block5(body) {
  const sized = concat(vints(body.length), body);
  return concat(fields(4, crc32(sized)), sized);
}

export function rar5(members) {
  const blocks = members.map(({ name, content }) => {
    const bytes = Buffer.from(content);
    const header = concat(
      vints(2, 2, bytes.length, 4, bytes.length, 0o100644),
      fields(4, crc32(bytes)),
      vints(0, 1, Buffer.byteLength(name)),
      name,
    );
    return concat(block5(header), bytes);
  });
  return concat('Rar!\x1a\x07\x01\0', block5(vints(1, 0, 0)), blocks, block5(vints(5, 0, 0)));
}
