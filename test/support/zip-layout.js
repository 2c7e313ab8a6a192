// A zip whose records can be set against one another, where `zip` in build.js keeps them alike.
import { crc32, deflateRawSync } from 'node:zlib';
import { concat, fields } from './build.js';

/** `local` and `central` override fields in that record alone. Bytes may stand `before` the member. */
export function member(name, content, { method = 8, flags = 0, ...rest } = {}) {
  const packed = method === 8 ? deflateRawSync(content) : Buffer.from(content);
  const sizes = { crc: crc32(content), size: Buffer.byteLength(content), packed };
  return { name, method, flags, ...sizes, local: {}, central: {}, ...rest };
}

const sizesOf = ({ crc, packed, packedSize = packed.length, size }, width = 4) =>
  fields(4, crc, width, packedSize, width, size);

function shared(record) {
  const { flags, method, name, extra = '' } = record;
  const lengths = fields(2, Buffer.byteLength(name), 2, extra.length);
  return concat(fields(2, 20, 2, flags, 2, method, 4, 0x5c264bc0), sizesOf(record), lengths);
}

export const descriptorOf = (each, { signature = 'PK\x07\x08', width = 4 } = each.descriptor ?? {}) =>
  concat(signature, sizesOf(each, width));

export function localOf(each) {
  const isStreamed = (each.local.flags ?? each.flags) & 8;
  const record = { ...each, ...(isStreamed && { crc: 0, packedSize: 0, size: 0 }), ...each.local };
  const descriptor = isStreamed && each.descriptor !== false ? descriptorOf(each) : '';
  return concat('PK\x03\x04', shared(record), record.name, record.extra ?? '', each.packed, descriptor);
}

export function centralOf(each, position) {
  const record = { ...each, ...each.central };
  const { name, extra = '', comment = '', attributes = 0, offset = position } = record;
  const rest = fields(2, comment.length, 4, 0, 4, attributes, 4, offset);
  return concat('PK\x01\x02', fields(2, 0x314), shared(record), rest, name, extra, comment);
}

export const endOf = ({ count, size, offset, comment = '', commentLength = comment.length }) =>
  concat('PK\x05\x06', fields(4, 0, 2, count, 2, count, 4, size, 4, offset, 2, commentLength), comment);

export const end64Of = ({ count, size, offset }) =>
  concat('PK\x06\x06', fields(8, 44, 2, 45, 2, 45, 8, 0, 8, count, 8, count, 8, size, 8, offset));

export const locatorOf = (position) => concat('PK\x06\x07', fields(4, 0, 8, position, 4, 1));

export const extraField = (bytes, id = 0x6666) => concat(fields(2, id, 2, bytes.length), bytes);

/**
 * Offsets count from `base`. `gap` stands before the directory, and is a function of its position and of all that
 * precedes it. `finish` writes what follows the directory.
 */
export function layOut({ members, prefix = '', base = 0, gap = () => '', finish = endOf, suffix = '' }) {
  let body = Buffer.alloc(0);
  const records = members.flatMap((each) => {
    const offset = base + body.length + (each.before?.length ?? 0);
    body = concat(body, each.before ?? '', localOf(each));
    return each.isUnlisted ? [] : [centralOf(each, offset)];
  });
  const gapOffset = base + body.length;
  body = concat(body, gap(gapOffset, body));
  const directory = concat(records);
  const stated = { count: records.length, size: directory.length, offset: base + body.length, gapOffset, records };
  return concat(prefix, body, directory, finish(stated), suffix);
}
