// Outlook's items with named properties, in each format, and the structures of [MS-OXOCAL] and [MS-OXCDATA].
import { concat, fields } from './build.js';
import { binary, integer, list, msg, time, tnef, unicode, YES } from './outlook.js';
import { pst } from './pst/store.js';

const inSet = (guid) => (key) => ({ guid: Buffer.from(guid, 'hex'), key });
export const appointment = inSet('0220060000000000c000000000000046');
export const task = inSet('0320060000000000c000000000000046');
export const contact = inSet('0420060000000000c000000000000046');
export const common = inSet('0820060000000000c000000000000046');
export const meeting = inSet('90dad86e0b451b1098da00aa003f1305');
export const KEYWORDS = inSet('2903020000000000c000000000000046')('Keywords');

const wide = (text) => Buffer.from(text, 'utf16le');

/** Gives each named property a stored tag, and makes the three streams of the table that explains them. */
function numbered({ properties = [], ...rest }) {
  const [guids, entries, strings] = [[], [], []];
  const stored = properties.map(([tag, value]) => {
    if (typeof tag === 'number') return [tag, value];
    const isString = typeof tag.key === 'string';
    const kind = (guids.push(tag.guid) + 2) * 2 + Number(isString);
    entries.push(fields(4, isString ? concat(strings).length : tag.key, 2, kind, 2, entries.length));
    if (isString) strings.push(fields(4, tag.key.length * 2), wide(tag.key));
    return [0x7fff + entries.length, value];
  });
  return { message: { ...rest, properties: stored }, names: [guids, entries, strings].map((pieces) => concat(pieces)) };
}

/** A store keeps a list as its count, where each item starts, and the items. */
function packed([tag, [type, items]]) {
  if (!Array.isArray(items)) return [tag, [type, items]];
  const starts = items.map((_, index) => 4 + items.length * 4 + concat(items.slice(0, index)).length);
  return [tag, [type, concat(fields(4, items.length, ...starts.flatMap((start) => [4, start])), items)]];
}

export const WRITERS = {
  msg(item) {
    const { message, names } = numbered(item);
    const streams = names.map((bytes, index) => [`__nameid_version1.0/__substg1.0_000${index + 2}0102`, bytes]);
    return msg(message, Object.fromEntries(streams));
  },
  tnef,
  pst(item) {
    const { message, names } = numbered(item);
    return pst({ names, messages: [{ ...message, properties: message.properties.map(packed) }] });
  },
};

export const itemOf = (messageClass, properties, rest) => ({
  properties: [[0x1a, unicode(messageClass)], ...properties],
  ...rest,
});

export const recipient = (type, name, address, ...more) => [
  [0x0c15, integer(type)],
  [0x3001, unicode(name)],
  [0x3003, unicode(address)],
  ...more,
];

export const oneOff = (name, address) =>
  binary(
    concat(Buffer.from('00000000812b1fa4bea310199d6e00dd010f540200000180', 'hex'), wide(`${name}\0SMTP\0${address}\0`)),
  );

/** The example of [MS-OXOCAL], section 4.1.4: Pacific Standard Time, with its rules of 2006 and of 2007. */
export const PACIFIC = binary(
  Buffer.from(
    '0201300002001500500061006300690066006900630020005300740061006E0064006100720064002000540069006D006500020002013E000000D6070000000000000000000000000000E001000000000000C4FFFFFF00000A000000050002000000000000000000040000000100020000000000000002013E000200D7070000000000000000000000000000E001000000000000C4FFFFFF00000B0000000100020000000000000000000300000002000200000000000000',
    'hex',
  ),
);

const longs = (...values) => fields(...values.flatMap((value) => [4, value]));
const minutes = (local) => (Date.parse(`${local}${local.includes('T') ? 'Z' : ''}`) - Date.UTC(1601, 0)) / 60_000;

/** Days are as `2026-01-06`. `specific` has what the pattern's type asks for. */
export function pattern({
  type,
  period = 1,
  specific = [],
  first,
  last,
  count,
  removed = [],
  calendar = 0,
  sliding = 0,
}) {
  const end = count ? 0x2022 : last ? 0x2021 : 0x2023;
  return concat(
    fields(2, 0x3004, 2, 0x3004, 2, 0x200a + Math.min(type, 2), 2, type, 2, calendar),
    longs(0, period, sliding, ...specific, end, count ?? 10, 0, removed.length, ...removed.map(minutes), 0),
    longs(minutes(first), last ? minutes(last) : 0x5ae980df),
  );
}

/** From 9:00 to 10:00. `changes` are `{ was, start, end, subject }`, with local times as `2026-01-06T09:00`. */
export function series({ changes = [], hours = [9, 10], ...rule }) {
  const timesOf = ({ was, start, end }) => longs(...[start, end, was].map(minutes));
  return binary(
    concat(
      pattern(rule),
      longs(0x3006, 0x3009, ...hours.map((hour) => hour * 60)),
      fields(2, changes.length),
      changes.map((change) => concat(timesOf(change), fields(2, 1, 2, 2, 2, 1), '?')),
      longs(0),
      changes.map((change) =>
        concat(longs(4, 0, 0), timesOf(change), fields(2, change.subject.length), wide(change.subject), longs(0)),
      ),
      longs(0),
    ),
  );
}

export const SERIES = itemOf('IPM.Appointment', [
  [0x37, unicode('Review')],
  [appointment(0x820d), time('2026-02-23T17:00:00Z')],
  [appointment(0x8260), PACIFIC],
  [
    appointment(0x8216),
    series({
      type: 1,
      specific: [0x02],
      first: '2026-02-23',
      last: '2026-03-23',
      removed: ['2026-03-02', '2026-03-16'],
      changes: [{ was: '2026-03-16T09:00', start: '2026-03-17T14:00', end: '2026-03-17T15:00', subject: 'Späť' }],
    }),
  ],
]);

export const TASK = itemOf('IPM.Task', [
  [0x37, unicode('Pay rent')],
  [task(0x8101), integer(1)],
  [task(0x8102), [5, Buffer.from(new Float64Array([0.25]).buffer)]],
  [task(0x8105), time('2026-02-01T00:00:00Z')],
  [task(0x8126), YES],
  [task(0x8116), binary(pattern({ type: 2, specific: [1], first: '2026-01-01', last: '2026-04-01' }))],
]);

export const CONTACT = itemOf('IPM.Contact', [
  [0x3001, unicode('Billing Desk')],
  [0x3a11, unicode('Desk')],
  [0x3a06, unicode('Billing')],
  [0x3a16, unicode('Example; Sons')],
  [0x3a1c, unicode('+1 555 0100')],
  [0x3a24, unicode('+1 555 0101')],
  [0x3a42, time('1990-05-16T22:00:00Z')],
  [0x3a5d, unicode('1 Main St\r\nFloor 2')],
  [0x3a59, unicode('Zürich')],
  [0x3a29, unicode('1 Main St\r\nFloor 2')],
  [0x3a27, unicode('Zürich')],
  [0x1000, unicode('Calls, only\r\nEND:VCARD')],
  [contact(0x8046), unicode('Bern')],
  [contact(0x8083), unicode('/o=Example/cn=desk')],
  [contact(0x8084), unicode('desk@example.com')],
  [contact(0x8093), unicode('billing@example.com')],
  [contact(0x80a2), unicode('FAX')],
  [contact(0x80a3), unicode('Desk@+1 555 0101')],
]);

export const CONTACT_LIST = itemOf('IPM.DistList', [
  [0x3001, unicode('Finance')],
  [contact(0x8054), list(oneOff('Billing', 'billing@example.com'), oneOff('Audit', 'audit@example.org'))],
  [contact(0x8055), list(oneOff('Billing', 'billing@example.com'))],
]);

/** Each kind of item in each format, by a file name. */
export const SAMPLE_ITEMS = Object.fromEntries(
  Object.entries({ series: SERIES, task: TASK, contact: CONTACT, list: CONTACT_LIST }).flatMap(([name, item]) =>
    Object.entries(WRITERS).map(([extension, write]) => [`${name}.${extension}`, write(item)]),
  ),
);
