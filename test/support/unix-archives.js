// Writers for cpio's newc and for ar, for the shapes that their tools will not make.
import { concat } from './build.js';

const padded = (bytes, unit, filler = 0) => concat(bytes, Buffer.alloc(-bytes.length & (unit - 1), filler));

/** Members are `{ name, content }`, and may have a `mode`, an `inode`, a number of `links` and a `device`. */
export function cpio(members) {
  const records = [...members, { name: 'TRAILER!!!', mode: 0 }].map((member, index) => {
    const { name, content = '', mode = 0o100644, inode = index + 1, links = 1, device = 0 } = member;
    const [size, nameBytes] = [Buffer.byteLength(content), Buffer.byteLength(name) + 1];
    const numbers = [inode, mode, 0, 0, links, 1767688200, size, 0, 0, device, device, nameBytes, 0];
    const digits = numbers.map((number) => number.toString(16).padStart(8, '0'));
    return concat(padded(concat('070701', digits, name, '\0'), 4), padded(concat(content), 4));
  });
  return padded(concat(records), 512);
}

/** Members are `{ name, content }`, with the name as it stands in the header. */
export function ar(members) {
  const records = members.map(({ name, content }) => {
    const header = `${name.padEnd(16)}${'1767688200'.padEnd(12)}0     0     644     `;
    return padded(concat(header, String(Buffer.byteLength(content)).padEnd(10), '`\n', content), 2, '\n');
  });
  return concat('!<arch>\n', records);
}
