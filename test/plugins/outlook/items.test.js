import ICAL from 'ical.js';
import { describe, expect, test } from 'vitest';
import { concat, fields } from '../../support/build.js';
import { binary, integer, list, msgFile, time, unicode, YES } from '../../support/outlook.js';
import {
  appointment,
  CONTACT,
  CONTACT_LIST,
  common,
  itemOf,
  KEYWORDS,
  meeting,
  PACIFIC,
  pattern,
  recipient,
  SERIES,
  series,
  TASK,
  task,
  WRITERS,
} from '../../support/outlook-items.js';
import { partsOf } from '../../support/walk.js';

async function made(item, write = WRITERS.msg) {
  const part = (await partsOf(write(item))).at(-1);
  const root = new ICAL.Component(ICAL.parse(part.text()));
  const main = root.getFirstSubcomponent('vevent') ?? root.getFirstSubcomponent('vtodo') ?? root;
  const values = (name) => main.getAllProperties(name).map((property) => property.toICALString());
  return { part, root, main, values, value: (name) => String(main.getFirstPropertyValue(name)) };
}

const iso = (moment) => (moment.isDate ? moment.toString() : moment.toJSDate().toISOString().slice(0, 16));

function occurrencesOf(component, most) {
  const event = new ICAL.Event(component);
  const found = [];
  for (const times = event.iterator(); found.length < most && times.next(); )
    found.push(event.getOccurrenceDetails(times.last));
  return found;
}

const single = (start, end, ...more) => [[appointment(0x820d), time(start)], [appointment(0x820e), time(end)], ...more];
const repeating = (rule, ...more) =>
  itemOf('IPM.Appointment', [
    ...single('2026-01-01T17:00Z', '2026-01-01T18:00Z'),
    [appointment(0x8216), series(rule)],
    ...more,
  ]);
const IN_PACIFIC = [appointment(0x8260), PACIFIC];

describe.each(Object.entries(WRITERS))('from a %s', (_, write) => {
  test('a series keeps its local time, and its deleted and changed occurrences', async () => {
    const { part, main } = await made(SERIES, write);
    expect([part.type, part.filename, part.role, part.error]).toEqual([
      'text/calendar',
      'Review.ics',
      'attachment',
      undefined,
    ]);
    expect(occurrencesOf(main, 9).map(({ startDate, item }) => `${iso(startDate)} ${item.summary}`)).toEqual([
      '2026-02-23T17:00 Review',
      '2026-03-09T16:00 Review',
      '2026-03-17T21:00 Späť',
      '2026-03-23T16:00 Review',
    ]);
  });

  test('a task has its date, progress and rule', async () => {
    const { value } = await made(TASK, write);
    expect(['summary', 'due', 'status', 'percent-complete', 'rrule'].map(value)).toEqual([
      'Pay rent',
      '2026-02-01',
      'IN-PROCESS',
      '25',
      'FREQ=MONTHLY;BYMONTHDAY=1;UNTIL=20260401',
    ]);
  });

  test('a contact has its fields', async () => {
    const { part, main, values } = await made(CONTACT, write);
    const all = (name) => main.getAllProperties(name).map((property) => property.getFirstValue());
    expect([part.type, part.error]).toEqual(['text/vcard', undefined]);
    expect(['fn', 'n', 'email', 'adr', 'note'].map(all)).toEqual([
      ['Billing Desk'],
      [['Desk', 'Billing', '', '', '']],
      ['desk@example.com', 'billing@example.com'],
      [
        ['', '', '', 'Bern', '', '', ''],
        ['', '', '1 Main St\nFloor 2', 'Zürich', '', '', ''],
      ],
      ['Calls, only\nEND:VCARD'],
    ]);
    expect(['tel', 'bday'].flatMap(values)).toEqual([
      'TEL;TYPE=cell:+1 555 0100',
      'TEL;TYPE=work,fax:+1 555 0101',
      'BDAY:19900517',
    ]);
    expect(part.text()).toContain('\r\nORG:Example\\; Sons\r\n');
  });

  test('a list of contacts has each member once', async () => {
    const { main, value } = await made(CONTACT_LIST, write);
    expect([value('kind'), ...main.getAllProperties('member').map((member) => member.getFirstValue())]).toEqual([
      'group',
      'mailto:billing@example.com',
      'mailto:audit@example.org',
    ]);
  });
});

test('the file comes after the bodies and attachments', async () => {
  const item = itemOf('IPM.Contact', [[0x1000, unicode('notes')]], { attachments: [msgFile('a.txt', 'a')] });
  expect((await partsOf(WRITERS.msg(item))).map(({ filename }) => filename)).toEqual([
    'part-1.txt',
    'a.txt',
    'contact.vcf',
  ]);
});

test.each([
  ['in winter', '2026-01-06T17:00', '2026-01-06T09:00:00'],
  ['in summer', '2026-07-06T17:00', '2026-07-06T10:00:00'],
  ['under the rule of its own year', '2006-03-20T17:00', '2006-03-20T09:00:00'],
  ['in UTC in the hour that comes twice', '2026-11-01T09:30', '2026-11-01T09:30:00Z'],
])('an appointment has its time %s', async (_, start, local) => {
  const { main, value } = await made(
    itemOf('IPM.Appointment', single(`${start}Z`, `${start}:30Z`, [appointment(0x825e), PACIFIC])),
  );
  expect([value('dtstart'), iso(main.getFirstPropertyValue('dtstart'))]).toEqual([local, start]);
});

test.each([
  ['with its zone', '08', [[appointment(0x825e), PACIFIC]], '06'],
  ['without one, east of Greenwich', '23', [], '07'],
])('a whole day is a date %s', async (_, hour, zone, day) => {
  const times = single(`2026-01-06T${hour}:00Z`, `2026-01-07T${hour}:00Z`, [appointment(0x8215), YES], ...zone);
  const { value } = await made(itemOf('IPM.Appointment', times));
  expect([value('dtstart'), value('dtend')]).toEqual([`2026-01-${day}`, `2026-01-0${Number(day) + 1}`]);
});

test.each([
  ['every third day', { type: 0, period: 3 * 1440, first: '2026-01-30', count: 3 }, '01-30 02-02 02-05'],
  [
    'Sunday and Tuesday of every second week',
    { type: 1, period: 2, specific: [5], first: '2026-01-06', last: '2026-01-20' },
    '01-06 01-18 01-20',
  ],
  ['the 31st, or the last day', { type: 2, specific: [31], first: '2026-01-31', count: 3 }, '01-31 02-28 03-31'],
  ['the second Tuesday', { type: 3, specific: [4, 2], first: '2026-01-13', count: 3 }, '01-13 02-10 03-10'],
  ['the last working day', { type: 3, specific: [0x3e, 5], first: '2026-01-30', count: 3 }, '01-30 02-27 03-31'],
  [
    'each leap day, or the day before',
    { type: 2, period: 12, specific: [29], first: '2027-02-28', count: 3 },
    '02-28 02-29 02-28',
  ],
])('a series repeats on %s', async (_, rule, days) => {
  const { main, part } = await made(repeating(rule, IN_PACIFIC));
  expect([
    occurrencesOf(main, 9)
      .map(({ startDate }) => iso(startDate).slice(5, 10))
      .join(' '),
    part.error,
  ]).toEqual([days, undefined]);
});

test('the weekly series with an exception of [MS-OXOCAL], section 4.1.1.2, is read as described there', async () => {
  const [subject, place] = ['Simple Recurrence with exceptions', '34/4141'];
  const hex = (text) => Buffer.from(text, 'hex');
  const times = hex('3499BC0C5299BC0CF898BC0C');
  const rule = concat(
    hex('043004300B2001000000C0210000010000000000000032000000222000000C00000000000000'),
    hex('01000000A096BC0C01000000A096BC0C8020BC0C20ADBC0C063000000930000058020000760200000100'),
    concat(times, hex('110022002100'), subject, hex('08000700'), place, hex('00000000040000000000000000000000')),
    concat(times, hex('2100'), Buffer.from(subject, 'utf16le'), hex('0700'), Buffer.from(place, 'utf16le')),
    Buffer.alloc(8),
  );
  const { main, part } = await made(itemOf('IPM.Appointment', [[appointment(0x8216), binary(rule)], IN_PACIFIC]));
  const all = occurrencesOf(main, 20).map(({ startDate, item }) => [String(startDate), item.summary, item.location]);
  expect([part.error, all.length, all[0][0], all[9]]).toEqual([
    undefined,
    12,
    '2007-03-26T10:00:00',
    ['2007-04-16T11:00:00', subject, place],
  ]);
});

test('the 30th of each month is the last of the days up to it', async () => {
  const { part } = await made(repeating({ type: 2, specific: [30], first: '2026-01-30' }, IN_PACIFIC));
  expect(part.text()).toContain('\r\nRRULE:FREQ=MONTHLY;BYMONTHDAY=28,29,30;BYSETPOS=-1\r\n');
});

test('a series of whole days has dates', async () => {
  const rule = {
    type: 0,
    period: 1440,
    first: '2026-01-01',
    last: '2026-01-03',
    removed: ['2026-01-02'],
    hours: [0, 24],
  };
  const { main, part } = await made(repeating(rule, [appointment(0x8215), YES]));
  expect([...occurrencesOf(main, 9).map(({ startDate }) => iso(startDate)), part.error]).toEqual([
    '2026-01-01',
    '2026-01-03',
    undefined,
  ]);
});

test.each([
  ['Hijri months', repeating({ type: 10, specific: [1], first: '2026-01-01' }, IN_PACIFIC), 'UNSUPPORTED'],
  ['Hebrew months', repeating({ type: 2, specific: [1], calendar: 8, first: '2026-01-01' }, IN_PACIFIC), 'UNSUPPORTED'],
  ['no weekday', repeating({ type: 1, specific: [0], first: '2026-01-01' }, IN_PACIFIC), 'DAMAGED'],
  ['a cut', itemOf('IPM.Appointment', [[appointment(0x8216), binary('\x04\x30\x04\x30')]]), 'DAMAGED'],
  [
    'a start that follows completion',
    itemOf('IPM.Task', [
      [task(0x8126), YES],
      [task(0x8116), binary(pattern({ type: 0, period: 1440, sliding: 1, first: '2026-01-01' }))],
    ]),
    'UNSUPPORTED',
  ],
])('a rule with %s is flagged, and left out', async (_, item, code) => {
  const { part, values } = await made(item);
  expect([part.error.code, values('rrule')]).toEqual([code, []]);
});

describe('a meeting', () => {
  const idOf = (date, data) =>
    binary(
      concat(
        Buffer.from(`040000008200E00074C5B7101A82E008${date}`, 'hex'),
        Buffer.alloc(16),
        fields(4, data.length),
        data,
      ),
    );
  const about = (messageClass, ...more) =>
    itemOf(
      messageClass,
      single(
        '2026-01-06T17:00Z',
        '2026-01-06T18:00Z',
        [0x42, unicode('Desk')],
        [0x65, unicode('desk@example.com')],
        ...more,
      ),
      {
        recipients: [
          recipient(1, 'Audit, "East"', 'audit@example.org', [0x5fff, integer(3)]),
          recipient(2, 'Sales', '/o=Example/cn=sales'),
          recipient(3, 'Room 1', 'room@example.com'),
        ],
      },
    );
  const people = ({ main }, name) =>
    main
      .getAllProperties(name)
      .map((each) => [each.getFirstValue(), ...['cn', 'role', 'partstat'].map((key) => each.getParameter(key))]);

  test('that is requested has its people, place, categories and reminder', async () => {
    const request = await made(
      about(
        'IPM.Schedule.Meeting.Request',
        [appointment(0x8208), unicode('Room 1; east')],
        [KEYWORDS, list(unicode('Red'), unicode('a,b'))],
        [common(0x8503), YES],
        [common(0x8501), integer(30)],
      ),
    );
    const { root, main, value } = request;
    expect([root.getFirstPropertyValue('method'), value('location')]).toEqual(['REQUEST', 'Room 1; east']);
    expect(main.getFirstProperty('categories').getValues()).toEqual(['Red', 'a,b']);
    expect(main.getFirstSubcomponent('valarm').getFirstPropertyValue('trigger').toSeconds()).toBe(-1800);
    expect([...people(request, 'organizer'), ...people(request, 'attendee')]).toEqual([
      ['mailto:desk@example.com', 'Desk', undefined, undefined],
      ['mailto:audit@example.org', "Audit, 'East'", 'REQ-PARTICIPANT', 'ACCEPTED'],
      ['invalid:nomail', 'Sales', 'OPT-PARTICIPANT', undefined],
      ['mailto:room@example.com', 'Room 1', 'NON-PARTICIPANT', undefined],
    ]);
  });

  test.each([
    ['Pos', 'ACCEPTED'],
    ['Neg', 'DECLINED'],
    ['Tent', 'TENTATIVE'],
  ])('that is answered with %s goes to its organiser', async (word, status) => {
    const reply = await made(about(`IPM.Schedule.Meeting.Resp.${word}`));
    expect([
      reply.root.getFirstPropertyValue('method'),
      reply.value('organizer'),
      ...people(reply, 'attendee'),
    ]).toEqual(['REPLY', 'mailto:audit@example.org', ['mailto:desk@example.com', 'Desk', undefined, status]]);
  });

  test('that is cancelled once has the UID of its series', async () => {
    const { root, value } = await made(
      about(
        'IPM.Schedule.Meeting.Canceled',
        [meeting(3), idOf('07EA0106', 'ab')],
        [appointment(0x8228), time('2026-01-06T16:00Z')],
      ),
    );
    expect([root.getFirstPropertyValue('method'), ...['status', 'recurrence-id', 'uid'].map(value)]).toEqual([
      'CANCEL',
      'CANCELLED',
      '2026-01-06T16:00:00Z',
      `040000008200E00074C5B7101A82E008${'0'.repeat(40)}020000006162`,
    ]);
  });

  test('keeps the carets in a name, which RFC 6868 would read as a line break or a quote', async () => {
    const name = "a^nb^'c^^d^e";
    const item = itemOf('IPM.Appointment', [], { recipients: [recipient(1, name, 'audit@example.org')] });
    expect(people(await made(item), 'attendee')[0][1]).toBe(name);
  });

  test('from another program keeps its UID', async () => {
    const id = idOf('00000000', 'vCal-Uid\x01\0\0\0abc@example.com\0');
    expect((await made(about('IPM.Appointment', [meeting(3), id]))).value('uid')).toBe('abc@example.com');
  });

  test('has lines of at most 75 bytes, and no text ends one', async () => {
    const subject = `${'é😀'.repeat(60)}\nEND:VEVENT`;
    const { part, value } = await made(about('IPM.Appointment', [0x37, unicode(subject)]));
    expect(value('summary')).toBe(subject);
    expect(
      Math.max(
        ...part
          .text()
          .split('\r\n')
          .map((line) => Buffer.byteLength(line)),
      ),
    ).toBeLessThanOrEqual(75);
  });
});
