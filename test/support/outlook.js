// Writers for TNEF ([MS-OXTNEF]) and for Outlook's .msg ([MS-OXMSG]), the latter on the `cfb` package.
import CFB from 'cfb';
import { concat, fields } from './build.js';

export const unicode = (text) => [0x1f, Buffer.from(`${text}\0`, 'utf16le')];
export const ansi = (bytes) => [0x1e, concat(bytes, '\0')];
export const binary = (bytes) => [0x102, Buffer.from(bytes)];
export const integer = (value) => [3, fields(4, value)];
export function time(iso) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(Date.parse(iso) - Date.UTC(1601, 0)) * 10_000n);
  return [0x40, bytes];
}

export const YES = [0x0b, fields(4, 1)];
/** Of values of one type. */
export const list = (...values) => [values[0][0] | 0x1000, values.map(([, bytes]) => bytes)];

const isFixed = (type) => [3, 5, 0x0b, 0x40].includes(type);

/** The first example of [MS-OXRTFCP], section 3.1.1, and what it holds. */
export const COMPRESSED_RTF = Buffer.from(
  '2d0000002b0000004c5a4675f1c5c7a703000a007263706731323542320af32068656c090020627705b06c647d0a800fa0',
  'hex',
);
export const RTF = '{\\rtf1\\ansi\\ansicpg1252\\pard hello world}\r\n';

/** An RTF body in the form that is not compressed. */
export const storedRtf = (text) =>
  binary(concat(fields(4, text.length + 12, 4, text.length), 'MELA', fields(4, 0), text));

/** RTF that Outlook has made from HTML, with `content` between its tags. */
export const rtfFromHtml = (content, header = '') =>
  `{\\rtf1\\ansi\\ansicpg1252\\fromhtml1 \\deff0${header}{\\*\\htmltag64 <p>}${content}{\\*\\htmltag72 </p>}}`;

export function attribute(level, id, data) {
  const bytes = Buffer.from(data);
  const sum = bytes.reduce((total, byte) => total + byte, 0);
  return concat(fields(1, level, 4, id, 4, bytes.length), bytes, fields(2, sum % 65536));
}

function tnefTag(type, tag) {
  if (typeof tag === 'number') return fields(2, type, 2, tag);
  const name =
    typeof tag.key === 'number' ? fields(4, 0, 4, tag.key) : concat(fields(4, 1), padded(unicode(tag.key)[1]));
  return concat(fields(2, type, 2, 0x8000), tag.guid, name);
}

const padded = (bytes) => concat(fields(4, bytes.length), bytes, Buffer.alloc(-bytes.length & 3));

/** Properties are `[tag, [type, bytes]]`. In a TNEF the tag of a named one is `{ guid, key }`. */
export function propertyList(properties) {
  const values = properties.map(([tag, [type, bytes]]) =>
    concat(
      tnefTag(type, tag),
      isFixed(type) ? bytes : [fields(4, [bytes].flat().length), ...[bytes].flat().map(padded)],
    ),
  );
  return concat(fields(4, properties.length), values);
}

/** Attachments are `{ title, data, properties }`, or `{ embedded, properties }` for a TNEF inside. */
export function tnef({ codePage = 1252, properties = [], attachments = [] }) {
  return concat(
    fields(4, 0x223e9f78, 2, 1),
    attribute(1, 0x89006, fields(4, 0x10000)),
    attribute(1, 0x69007, fields(8, codePage)),
    attribute(1, 0x69003, propertyList(properties)),
    attachments.map(({ title, data, embedded, properties: own = [] }) =>
      concat(
        attribute(2, 0x69002, fields(2, 1, 12, 0)),
        title ? attribute(2, 0x18010, concat(title, '\0')) : [],
        data === undefined ? [] : attribute(2, 0x6800f, data),
        attribute(
          2,
          0x69005,
          propertyList(embedded ? [...own, [0x3701, [0x0d, concat(Buffer.alloc(16), embedded)]]] : own),
        ),
      ),
    ),
  );
}

const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, '0');

function addProperties(file, folder, properties, headerBytes) {
  const rows = properties.map(([tag, [type, bytes]]) => {
    const path = `${folder}/__substg1.0_${hex(tag, 4)}${hex(type, 4)}`;
    if (Array.isArray(bytes)) {
      for (const [index, item] of bytes.entries()) CFB.utils.cfb_add(file, `${path}-${hex(index, 8)}`, item);
      CFB.utils.cfb_add(file, path, fields(...bytes.flatMap(({ length }) => [type === 0x1102 ? 8 : 4, length])));
    } else if (!isFixed(type)) CFB.utils.cfb_add(file, path, bytes);
    return concat(fields(2, type, 2, tag, 4, 6), isFixed(type) ? Buffer.concat([bytes], 8) : fields(8, bytes.length));
  });
  CFB.utils.cfb_add(file, `${folder}/__properties_version1.0`, concat(Buffer.alloc(headerBytes), rows));
}

function addMessage(file, folder, { properties = [], recipients = [], attachments = [] }) {
  addProperties(file, folder, properties, folder ? 24 : 32);
  for (const [index, own] of recipients.entries())
    addProperties(file, `${folder}/__recip_version1.0_#${hex(index, 8)}`, own, 8);
  for (const [index, { properties: own, embedded, object = {} }] of attachments.entries()) {
    const storage = `${folder}/__attach_version1.0_#${hex(index, 8)}`;
    addProperties(file, storage, own, 8);
    if (embedded) addMessage(file, `${storage}/__substg1.0_3701000D`, embedded);
    for (const [name, bytes] of Object.entries(object))
      CFB.utils.cfb_add(file, `${storage}/__substg1.0_3701000D/${name}`, Buffer.from(bytes));
  }
}

export function compoundFile(streams, fill = () => {}) {
  const file = CFB.utils.cfb_new();
  for (const [path, bytes] of Object.entries(streams)) CFB.utils.cfb_add(file, path, Buffer.from(bytes));
  fill(file);
  return Buffer.from(CFB.write(file, { type: 'buffer' }));
}

/** Attachments are `{ properties }`, with `embedded` for a message inside, or `object` for the streams of an OLE object. */
export const msg = (message, streams = {}) => compoundFile(streams, (file) => addMessage(file, '', message));

export const msgFile = (name, bytes) => ({
  properties: [
    [0x3707, unicode(name)],
    [0x3701, binary(bytes)],
  ],
});
