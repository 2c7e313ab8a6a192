// Writers of OneNote sections, by MS-ONESTORE and MS-FSSHTTPB, with only the records that lead to a file.
// Each takes a list of `{ name, content }`. One without a name is a picture, and one without content is left out.
import { concat, fields } from './build.js';

const guid = (text) => {
  const [first, second, third, ...rest] = text.split('-').map((group) => Buffer.from(group, 'hex'));
  return concat(first.reverse(), second.reverse(), third.reverse(), rest);
};
const wide = (text) => Buffer.from(text, 'utf16le');
const SECTION = guid('7B5C52E4-D88C-4DA7-AEB1-5378D02996D3');
const OBJECTS = guid('11111111-2222-4333-8444-555555555555');
const NO_LINK = concat(Buffer.alloc(8, 0xff), fields(4, 0));
const FILE_NODE = 0x00060035;
const kindOf = (name) => (name ? 0x00080036 : 0x00080039);
const dataGuid = (index) => `${String(index + 1).padStart(8, '0')}-AABB-4CCD-8EEF-001122334455`;

/** A time, an icon, the container and the name. */
const properties = (name, container) =>
  concat(
    fields(4, 2 ** 31 + 2, 4, 255, 4, container),
    fields(2, 4, 4, 0x14001d7a, 4, 0x20001c3f, 4, 0x20001d9b, 4, 0x1c001d9c, 4, 0, 4, 2 * name.length + 2),
    wide(`${name}\0`),
  );

function node(id, base, ...pieces) {
  const body = concat(...pieces);
  return concat(fields(4, id + (body.length + 4) * 2 ** 10 + base * 2 ** 27 + 2 ** 31), body);
}

/** As desktop OneNote writes it. Each list has two fragments, and stale bytes after its last node. */
export function desktopSection(items, { isLocked = false } = {}) {
  const chunks = [];
  const log = [];
  let length = 1024;
  function store(...pieces) {
    const bytes = concat(...pieces);
    chunks.push(bytes);
    length += bytes.length;
    return fields(8, length - bytes.length, 4, bytes.length);
  }
  function list(nodes) {
    const id = 0x10 + log.length;
    const fragment = (sequence, content, next) =>
      store(
        Buffer.from('c4f4f7f5b17a56a4', 'hex'),
        fields(4, id, 4, sequence),
        ...content,
        next,
        Buffer.from('4bba3382c315c28b', 'hex'),
      );
    log.push(fields(4, id, 4, nodes.length));
    return fragment(
      0,
      [...nodes.slice(0, 1), node(0xff, 0)],
      fragment(1, [...nodes.slice(1), fields(4, 0x95, 4, 0x95)], NO_LINK),
    );
  }
  const data = items.flatMap(({ content }, index) => {
    if (!content) return [];
    const head = concat(guid('BDE316E7-2665-4511-A4C4-8D4D0B7A9EAC'), fields(8, content.length, 12, 0));
    const stored = store(
      head,
      content,
      Buffer.alloc(-(36 + content.length) & 7),
      guid('71FBA722-0F79-4A0B-BB13-899256426B24'),
    );
    return [node(0x094, 1, stored, guid(dataGuid(index)))];
  });
  const objects = items.flatMap(({ name }, index) => {
    const place = `<ifndf>{${dataGuid(index)}}`;
    const container = node(
      0x072,
      0,
      fields(4, index + 1, 4, kindOf(name), 1, 1, 4, place.length),
      wide(place),
      fields(4, 0),
    );
    if (!name) return [container];
    return [
      node(0x0a4, 1, store(properties(name, index + 1)), fields(4, index + 101, 4, FILE_NODE, 1, 1, 1, 1)),
      container,
    ];
  });
  const group = list([node(0x022, 0), node(0x024, 0, fields(4, 0), OBJECTS), node(0x028, 0), ...objects]);
  const key = isLocked ? [node(0x07c, 1, store('key'))] : [];
  const root = list([node(0x090, 2, list(data)), ...key, node(0x0b0, 2, group, OBJECTS, fields(4, 1))]);
  const transactions = store(...log, fields(4, 1, 4, 0), NO_LINK);
  const header = Buffer.alloc(1024);
  concat(SECTION, OBJECTS, fields(16, 0), guid('109ADD3F-911B-49F5-A5D0-1791EDC8AED8')).copy(header);
  header.writeUInt32LE(1, 96);
  concat(transactions, root, NO_LINK, fields(8, length)).copy(header, 160);
  return concat(header, chunks);
}

const compact = (number) => (number < 128 ? fields(1, number && 2 * number + 1) : fields(4, 16 * number + 8));
const id = (number, of = OBJECTS) => concat(number < 32 ? fields(1, 8 * number + 4) : fields(2, 64 * number + 32), of);

function record(type, isCompound, ...pieces) {
  const body = concat(...pieces);
  const bits = 4 * isCompound + 8 * type;
  if (type < 64 && body.length < 128) return concat(fields(2, bits + body.length * 2 ** 9), body);
  const long = body.length >= 0x7fff ? compact(body.length) : '';
  return concat(fields(4, 2 + bits + Math.min(body.length, 0x7fff) * 2 ** 17), long, body);
}

const compound = (type, head, ...inside) =>
  concat(record(type, true, head), ...inside, type < 64 ? fields(1, 4 * type + 1) : fields(2, 4 * type + 3));
const element = (number, type, ...inside) => compound(0x01, concat(id(number), fields(1, 0), compact(type)), ...inside);

/** As OneDrive hands it out. */
export function packagedSection(items, { isLocked = false } = {}) {
  const part = (object, partition, bytes, references = []) => [
    record(0x18, false, id(object), ...[partition, bytes.length, references.length, 0].map(compact)),
    record(
      0x16,
      false,
      compact(references.length),
      ...references.map((each) => id(each)),
      compact(0),
      compact(bytes.length),
      bytes,
    ),
  ];
  const parts = items.flatMap(({ name }, index) => [
    ...(name
      ? [part(index + 101, 4, fields(4, FILE_NODE)), part(index + 101, 1, properties(name, 0), [255, index + 1])]
      : []),
    part(index + 1, 4, fields(4, kindOf(name))),
    [
      record(0x05, false, id(index + 1), id(index + 301), ...[2, 0, 0].map(compact)),
      record(0x1c, false, compact(0), compact(0), id(index + 301)),
    ],
  ]);
  const blobs = items.flatMap(({ content }, index) =>
    content ? [element(index + 301, 10, record(0x02, false, compact(content.length), content))] : [],
  );
  const group = element(
    500,
    5,
    ...[0x1d, 0x1e].map((type, side) => compound(type, '', ...parts.map((pair) => pair[side]))),
  );
  const root = record(0x0a, false, id(isLocked ? 3 : 1, guid('4A3717F8-1C14-49E7-9526-81D942DE1741')), id(200));
  return concat(
    [SECTION, OBJECTS, OBJECTS, guid('638DE92F-A6D4-4BC1-9A36-B3FC2511A5B7'), fields(4, 0)],
    compound(
      0x7a,
      concat(id(600), guid('1F937CB4-B26F-445F-B9F8-17E20160E461')),
      compound(0x15, fields(1, 0), group, ...blobs, element(501, 4, root)),
    ),
  );
}
