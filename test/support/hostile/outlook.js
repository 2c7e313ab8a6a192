// Small files of Outlook's that ask for much work. `scale` shrinks each for the tests.
import { gzipSync } from 'node:zlib';
import { concat, fields, files, zip } from '../build.js';
import { LOCAL } from '../olm.js';
import { attribute, rtfFromHtml, storedRtf, tnef, unicode } from '../outlook.js';
import { appointment, itemOf, series, WRITERS } from '../outlook-items.js';
import { propertyNode } from '../pst/heap.js';
import { pst } from '../pst/store.js';

const MIB = 2 ** 20;
const RECIPIENT_TABLE = 0x692;
const ATTACHMENT_TABLE = 0x671;

const repeated = (piece, bytes) => Buffer.alloc(piece.length * Math.floor(bytes / piece.length), piece);
const walked = (input) => ({ input, method: 'walk' });
const olm = (xml) => walked(zip(files({ [`${LOCAL}Inbox/m.xml`]: concat('<emails>', xml, '</emails>') })));
const tnefWith = (attributes) => walked(gzipSync(concat(tnef({}), attributes)));

/** A store in which `count` embedded messages are all the one node that `make` writes. */
function sharing(count, make) {
  let shared;
  const embedded = (file) => (shared ??= make(file));
  return walked(pst({ messages: [{ attachments: Array(count).fill({ embedded }) }] }));
}

/** A heap whose first item is its root. */
function heapOf(file, kind, ...items) {
  const ends = [12];
  for (const { length } of items) ends.push(ends.at(-1) + length);
  const map = fields(4, items.length, ...ends.flatMap((end) => [2, end]));
  return file.addData(concat(fields(2, ends.at(-1), 1, 0xec, 1, kind, 4, 32, 4, 0), items, map));
}

/** A table without columns, whose rows are one byte each. */
function withEmptyRows(file, id, count) {
  const rows = { id: 0x501f, data: file.addData(Buffer.alloc(count)) };
  const root = fields(1, 0x7c, 1, 0, 2, 0, 2, 0, 2, 0, 2, 1, 4, 0, 4, rows.id, 4, 0);
  return propertyNode(file, [], [{ id, data: heapOf(file, 0x7c, root), subnodes: file.addSubnodes([rows]) }]);
}

export const hostile = {
  'a series whose changed occurrences all repeat long notes': (scale = 1) => {
    const change = { was: '2026-01-01T09:00', start: '2026-01-01T10:00', end: '2026-01-01T11:00', subject: 'a' };
    const rule = series({ type: 0, period: 1440, first: '2026-01-01', changes: Array(20_000 * scale).fill(change) });
    const notes = [0x1000, unicode(',\n'.repeat(100_000))];
    return walked(gzipSync(WRITERS.tnef(itemOf('IPM.Appointment', [notes, [appointment(0x8216), rule]]))));
  },
  'PST messages that each hold the next twice, as .eml': () => {
    const level = (file, left) => {
      if (left === 0) return propertyNode(file, []);
      const inner = { id: 0x8004, ...level(file, left - 1) };
      const attachment = propertyNode(file, [[0x3701, [0x0d, fields(4, inner.id, 4, 0)]]], [inner]);
      return propertyNode(
        file,
        [],
        [0x8005, 0x8025].map((id) => ({ id, ...attachment })),
      );
    };
    return { ...sharing(1, (file) => level(file, 25)), options: { eml: true } };
  },
  'an .olm member of empty messages': (scale = 1) => olm(repeated('<email/>', 8 * MIB * scale)),
  'an .olm member of empty elements': (scale = 1) => olm(repeated('<a/>', 100 * MIB * scale)),
  'an .olm member of forbidden references': (scale = 1) => olm(repeated('&#9;', 100 * MIB * scale)),
  'a TNEF of attributes that fail their checksums': (scale = 1) =>
    tnefWith(repeated(fields(1, 1, 4, 0x8009, 4, 0, 2, 1), 100 * MIB * scale)),
  'a TNEF of one property, again and again': (scale = 1) => {
    const list = repeated(fields(2, 3, 2, 0x3ff1, 4, 0), 100 * MIB * scale);
    return tnefWith(attribute(1, 0x69003, concat(fields(4, list.length / 8), list)));
  },
  'PST messages that share a table of empty attachments': (scale = 1) =>
    sharing(500 * scale, (file) => withEmptyRows(file, ATTACHMENT_TABLE, 200_000)),
  'PST messages that share a table of empty recipients': (scale = 1) =>
    sharing(2000 * scale, (file) => withEmptyRows(file, RECIPIENT_TABLE, 30_000)),
  'PST messages that share a tree of broken branches': (scale = 1) =>
    sharing(4000 * scale, (file) => ({
      data: heapOf(file, 0xbc, fields(1, 0xb5, 1, 2, 1, 6, 1, 1, 4, 64), Buffer.alloc(7800, 0xff)),
    })),
  'PST messages that share long headers': (scale = 1) =>
    sharing(500 * scale, (file) => propertyNode(file, [[0x7d, unicode(`To: ${'a@b (c),'.repeat(60_000)}`)]])),
  'PST messages that share an RTF of no text': (scale = 1) =>
    sharing(500 * scale, (file) => propertyNode(file, [[0x1009, storedRtf(rtfFromHtml('{\\b}'.repeat(200_000)))]])),
};
