// Small writers, by the specs, for the inputs that tests and the benchmark need to shape byte by byte.
import { crc32, deflateRawSync } from 'node:zlib';

/** Strings are UTF-8. */
export const concat = (...pieces) => Buffer.concat(pieces.flat().map((piece) => Buffer.from(piece)));

export const latin1 = (text) => Buffer.from(text, 'latin1');

/** Little-endian fields, as pairs of a width in bytes and a value. */
export function fields(...pairs) {
  const bytes = [];
  for (let index = 0; index < pairs.length; index += 2) {
    for (let at = 0; at < pairs[index]; at++) bytes.push(Math.floor(pairs[index + 1] / 256 ** at) & 255);
  }
  return Buffer.from(bytes);
}

export function base64(bytes, columns = 76) {
  const text = Buffer.from(bytes).toString('base64');
  const lines = [];
  for (let at = 0; at < text.length; at += columns) lines.push(text.slice(at, at + columns));
  return lines.join('\r\n');
}

export function quotedPrintable(text) {
  const escaped = (character) => `=${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  const lines = Buffer.from(text).toString('latin1').split(/\r?\n/);
  return lines
    .map((line) => (line.replace(/[^ -<>-~]| $/g, escaped).match(/(=..|[^=]){1,70}/g) ?? []).join('=\r\n'))
    .join('\r\n');
}

export const entity = (headers, body) =>
  concat(
    headers.flatMap((line) => [line, '\r\n']),
    '\r\n',
    body,
  );

export const textPart = (text, type = 'text/plain') => entity([`Content-Type: ${type}`], text);

export function attachment(name, bytes, type = 'application/octet-stream') {
  const disposition = name === undefined ? [] : [`Content-Disposition: attachment; filename="${name}"`];
  return entity([`Content-Type: ${type}`, ...disposition, 'Content-Transfer-Encoding: base64'], base64(bytes));
}

export const delimited = (parts, boundary) =>
  concat(
    parts.flatMap((part) => [`--${boundary}\r\n`, part, '\r\n']),
    `--${boundary}--\r\n`,
  );

export const multipart = (parts, boundary = 'b', subtype = 'mixed') =>
  entity([`Content-Type: multipart/${subtype}; boundary="${boundary}"`], delimited(parts, boundary));

export const ENVELOPE =
  'From: sender@example.com\r\nTo: inbox@example.org\r\nSubject: Sample\r\nDate: Tue, 6 Jan 2026 09:30:00 +0100\r\nMIME-Version: 1.0\r\n';

/** A mail whose body is one entity. */
export const mailOf = (body) => concat(ENVELOPE, body);

export const mail = (parts, boundary) => mailOf(multipart(parts, boundary));

export const mbox = (mails) =>
  concat(mails.flatMap((one) => ['From a@example.com Tue Jan  6 09:30:00 2026\r\n', one, '\r\n']));

/** `wrap` gets what is inside, and its level from the innermost. */
export function nest(levels, innermost, wrap) {
  let bytes = Buffer.from(innermost);
  for (let level = 0; level < levels; level++) bytes = wrap(bytes, level);
  return bytes;
}

/**
 * Members are `{ name, content }`, and may override `method`, `packed`, `crc`, `size`, `flags`, `extra`, `attributes`
 * and `offset`. With flag 8 the sizes follow the data.
 */
export function zip(members, { comment = '', count = members.length } = {}) {
  const locals = [];
  const centrals = [];
  let position = 0;
  for (const member of members) {
    const content = Buffer.from(member.content ?? '');
    const name = Buffer.from(member.name);
    const {
      method = 8,
      flags = 0,
      attributes = 0,
      crc = crc32(content),
      size = content.length,
      offset = position,
    } = member;
    const { extra = Buffer.alloc(0), packed = method === 8 ? deflateRawSync(content) : content } = member;
    const sizes = fields(4, crc, 4, packed.length, 4, size);
    // 6 January 2026, 09:30:00.
    const start = fields(2, 20, 2, flags, 2, method, 2, 0x4bc0, 2, 0x5c26);
    const lengths = fields(2, name.length, 2, extra.length);
    const descriptor = flags & 8 ? ['PK\x07\x08', sizes] : [];
    const local = concat(
      'PK\x03\x04',
      start,
      flags & 8 ? Buffer.alloc(12) : sizes,
      lengths,
      name,
      extra,
      packed,
      descriptor,
    );
    centrals.push(
      concat(
        'PK\x01\x02',
        fields(2, 0x314),
        start,
        sizes,
        lengths,
        fields(6, 0, 4, attributes, 4, offset),
        name,
        extra,
      ),
    );
    if (member.offset !== undefined) continue;
    locals.push(local);
    position += local.length;
  }
  const directory = Buffer.concat(centrals);
  const end = fields(4, 0, 2, count, 2, count, 4, directory.length, 4, position, 2, Buffer.byteLength(comment));
  return concat(Buffer.concat(locals), directory, 'PK\x05\x06', end, comment);
}

/** `patch` may change the block before it is summed. */
export function tarHeader({ name, size, kind = '0', patch }) {
  const block = Buffer.alloc(512);
  Buffer.from(name).copy(block, 0, 0, 100);
  block.write('0000644\x000000000\x000000000\0', 100);
  block.write(`${size.toString(8).padStart(11, '0')}\0${(1767688200).toString(8)}\0        ${kind}`, 124);
  block.write('ustar\x0000', 257);
  patch?.(block);
  const sum = block.reduce((total, byte) => total + byte, 0);
  block.write(`${sum.toString(8).padStart(6, '0')}\0`, 148);
  return block;
}

export function tar(members, endBlocks = 2) {
  const blocks = members.flatMap((member) => {
    const content = Buffer.from(member.content ?? '');
    return [tarHeader({ size: content.length, ...member }), content, Buffer.alloc(-content.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(512 * endBlocks)]);
}

/** The member that gives the next one these pax records. Each starts with its own length, digits included. */
export function paxHeader(records, kind = 'x') {
  const lines = Object.entries(records).map(([key, value]) => {
    const rest = ` ${key}=${value}\n`;
    return `${rest.length + `${rest.length + `${rest.length}`.length}`.length}${rest}`;
  });
  return { name: 'pax', kind, content: lines.join('') };
}

/** A tar whose one member is a byte and a hole of 1 TiB. */
export const hollowTar = () =>
  tar([
    { name: 'pax', kind: 'x', content: '33 GNU.sparse.size=1099511627776\n22 GNU.sparse.map=0,1\n' },
    { name: 'holes', content: 'x' },
  ]);

/** `{ 'a.txt': 'text' }` as members. */
export const files = (object) => Object.entries(object).map(([name, content]) => ({ name, content }));

export const pdf = (filler = Buffer.from([0, 1, 2, 0xff])) =>
  concat('%PDF-1.7\n1 0 obj\n<< >>\nstream\n', filler, '\nendstream\nendobj\n%%EOF\n');
