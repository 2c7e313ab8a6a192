// Writers for rar 4 and 5 with stored members, by RARLAB's technical notes. No free tool writes the format.
import { crc32 } from 'node:zlib';
import { concat, fields } from './build.js';

/** A member's `flags`. Rar 5 has the same two, three bits higher. */
const SPLIT = { before: 1, after: 2 };

function block4(type, flags, body) {
  const header = concat(fields(1, type, 2, flags, 2, 7 + body.length), body);
  return concat(fields(2, crc32(header) % 65536), header);
}

/** The data of a member or of a piece of one, its whole size, and its checksum, which in a last piece is the whole's. */
function factsOf({ content, whole = content, flags = 0 }) {
  const bytes = Buffer.from(content);
  return [bytes, Buffer.byteLength(whole), crc32(flags & SPLIT.after ? bytes : Buffer.from(whole))];
}

/** Members are `{ name, content }`, and may have a Unix `mode`, `flags`, and a `salt` that marks them as locked. */
export function rar4(members, archiveFlags = 0, hasNext = false) {
  const blocks = members.map((member) => {
    const { name, mode = 0o100644, flags = 0, salt = '' } = member;
    const [bytes, size, crc] = factsOf(member);
    const sizes = fields(4, bytes.length, 4, size, 1, 3, 4, crc);
    const rest = fields(4, 0x5c264bc0, 1, salt ? 29 : 20, 1, 0x30, 2, name.length, 4, mode);
    return concat(block4(0x74, 0x8000 | flags | (salt ? 0x404 : 0), concat(sizes, rest, name, salt)), bytes);
  });
  const end = block4(0x7b, 0x4000 | hasNext, Buffer.alloc(0));
  return concat('Rar!\x1a\x07\0', block4(0x73, archiveFlags, Buffer.alloc(6)), blocks, end);
}

const vint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...vint(value >> 7)]);
const vints = (...values) => Buffer.from(values.flatMap(vint));

function block5(body) {
  const sized = concat(vints(body.length), body);
  return concat(fields(4, crc32(sized)), sized);
}

/** The extra record of a locked member, whose key takes 2 to the `power` rounds. */
export const rar5Lock = (power, salt) => concat(vints(36, 1, 0, 0, power), Buffer.alloc(16, salt), Buffer.alloc(16));

/**
 * A member may also have `extra` records, and claim a `compression`.
 * @param volume its position in a set, from 0
 */
export function rar5(members, volume, hasNext = false) {
  const blocks = members.map((member) => {
    const { name, mode = 0o100644, flags = 0, extra, compression = 0 } = member;
    const [bytes, size, crc] = factsOf(member);
    const kind = extra ? [3 | (flags << 3), extra.length] : [2 | (flags << 3)];
    const start = vints(2, ...kind, bytes.length, 4, size, mode);
    const rest = concat(fields(4, crc), vints(compression, 1, Buffer.byteLength(name)), name, extra ?? '');
    return concat(block5(concat(start, rest)), bytes);
  });
  const main = volume > 0 ? vints(1, 0, 3, volume) : vints(1, 0, volume === 0 ? 1 : 0);
  return concat('Rar!\x1a\x07\x01\0', block5(main), blocks, block5(vints(5, 0, Number(hasNext))));
}

const VOLUME_WRITERS = {
  old: (members, index, hasNext) => rar4(members, index === 0 ? 0x101 : 1, hasNext),
  new: (members, index, hasNext) => rar4(members, index === 0 ? 0x111 : 0x11, hasNext),
  rar5,
};

/** A set whose volumes each hold `room` bytes of content: rar 4 for `old` or `new` names, or `rar5`. */
export function rarVolumes(kind, members, room) {
  const volumes = [];
  let position = 0;
  for (const member of members) {
    const whole = Buffer.from(member.content);
    let at = 0;
    do {
      const content = whole.subarray(at, at + room - (position % room));
      const flags = (at > 0 ? SPLIT.before : 0) | (at + content.length < whole.length ? SPLIT.after : 0);
      volumes[Math.floor(position / room)] ??= [];
      volumes.at(-1).push({ ...member, content, whole, flags });
      at += content.length;
      position += content.length;
    } while (at < whole.length);
  }
  return volumes.map((pieces, index) => VOLUME_WRITERS[kind](pieces, index, index < volumes.length - 1));
}
