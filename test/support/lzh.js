// A writer for lzh with stored members and headers of level 0 or 3. The free `lha` only reads.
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

/** One member under a header of level 3, which has its `folder` and name in extensions. */
export function level3Member({ name, folder = '', content }) {
  const bytes = Buffer.from(content);
  const fieldsOf = [
    concat('\x01', name),
    concat('\x02', Buffer.from(folder && `${folder}\xff`, 'latin1')),
    '\x40\x20\0',
  ];
  const extensions = concat(...fieldsOf.map((field) => [fields(4, field.length + 4), field]), fields(4, 0));
  const sizes = fields(4, bytes.length, 4, bytes.length, 4, 1_767_691_800, 1, 0x20, 1, 3, 2, crc16(bytes));
  return concat(fields(2, 4), '-lh0-', sizes, 'U', fields(4, 28 + extensions.length), extensions, bytes);
}
