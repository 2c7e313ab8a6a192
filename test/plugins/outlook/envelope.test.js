import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { concat, files, zip } from '../../support/build.js';
import { LOCAL, olmMessage } from '../../support/olm.js';
import { attribute, binary, integer, list, msg, time, tnef, unicode } from '../../support/outlook.js';
import { itemOf, KEYWORDS, oneOff, recipient, WRITERS } from '../../support/outlook-items.js';
import { pst } from '../../support/pst/store.js';
import { changed, collect } from '../../support/walk.js';

const mailFrom = (input) => new MimeExpander().mail(input);
const strings = (object) =>
  Object.entries(object).map(([tag, text]) => [Number(tag), typeof text === 'string' ? unicode(text) : text]);
const shown = (person) => person && `${person.name} <${person.address}>`;

const X500 = { desk: '/O=EXAMPLE/CN=DESK', aide: '/O=EXAMPLE/CN=AIDE@EXAMPL' };
const DESK = { 66: 'Desk', 100: 'EX', 101: X500.desk };
const AS_SENDER = { 3098: 'Desk', 3102: 'EX', 3103: X500.desk };
const AIDE = { 3098: 'Aide', 3102: 'EX', 3103: X500.aide, 23809: 'aide@example.com' };
const HEADERS = 0x7d;
const addressBookId = (name) =>
  binary(concat(Buffer.from('00000000dca740c8c042101ab4b908002b2fe1820100000000000000', 'hex'), name, '\0'));

describe('people', () => {
  test.each([
    ['the same person as sender', { ...AS_SENDER, 23809: 'desk@example.com' }],
    ['a one-off entry id', { 65: oneOff('Desk', 'desk@example.com') }],
    [
      'a row of recipients',
      {},
      [recipient(2, 'Other', X500.desk.toLowerCase(), [0x39fe, unicode('desk@example.com')])],
    ],
    ['the last modifier', { 16379: addressBookId(X500.desk), 23819: 'desk@example.com' }],
    ['a creator of the same name', { 16376: 'Desk', 23818: 'desk@example.com' }],
    ['the stored headers', { [HEADERS]: 'From: desk@example.com\r\n' }],
  ])('the author gets an address from %s', async (_, more, recipients) => {
    const { from, sender } = await mailFrom(msg({ properties: strings({ ...DESK, ...more }), recipients }));
    expect([shown(from), sender]).toEqual(['Desk <desk@example.com>', undefined]);
  });

  test.each([
    ['a delegate', AIDE, 'Aide <aide@example.com>'],
    ['a creator of another name', { 16376: 'Aide', 23818: 'aide@example.com' }],
    ['a namesake', { 16376: 'Desk', 16377: addressBookId(X500.aide), 23818: 'aide@example.com' }],
  ])('the author never gets the address of %s', async (_, more, delegate) => {
    const { from, sender } = await mailFrom(msg({ properties: strings({ ...DESK, ...more }) }));
    expect([shown(from), shown(sender)]).toEqual([`Desk <${X500.desk}>`, delegate]);
  });

  test.each([
    ['by name', 'Aide <aide@example.com>, Desk <desk@example.com>', 'desk@example.com aide@example.com'],
    ['as the one left over', 'Aide <aide@example.com>, desk@example.com', 'desk@example.com aide@example.com'],
    ['never under another name', 'Aide <aide@example.com>, All <all@example.com>', `${X500.desk} aide@example.com`],
    ['never by order', 'aide@example.com, desk@example.com', `${X500.desk} ${X500.aide}`],
  ])('recipients are paired with the stored field %s', async (_, field, addresses) => {
    const recipients = [recipient(1, 'Desk', X500.desk), recipient(1, 'Aide', X500.aide)];
    const { to } = await mailFrom(msg({ properties: [[HEADERS, unicode(`To: ${field}\r\n`)]], recipients }));
    expect(to.map(({ address }) => address).join(' ')).toBe(addresses);
  });

  test('without a table, the recipients are those that Outlook shows', async () => {
    const properties = strings({ 3588: "'desk@example.com'; Sales", 3587: 'Aide (aide@example.com)' });
    const { to, cc } = await mailFrom(pst({ messages: [{ properties }] }));
    expect([...to, ...cc].map(shown)).toEqual([' <desk@example.com>', 'Sales <>', 'Aide <aide@example.com>']);
  });
});

test('ids have brackets and no comments', async () => {
  const properties = strings({ 4149: '1@example.com', 4162: '<2@example.com> (from Desk)' });
  expect(await mailFrom(msg({ properties }))).toMatchObject({
    messageId: '<1@example.com>',
    inReplyTo: '<2@example.com>',
  });
});

test("a TNEF's class may fail its checksum", async () => {
  const input = changed(concat(tnef({}), attribute(1, 0x78008, 'IPM.Microsoft Mail.Note\0')), -1);
  expect(await mailFrom(input)).toMatchObject({ kind: 'mail', errors: [] });
});

test("Outlook's and Office's own streams are no files", async () => {
  const streams = { Olk10SideProps_0001: 'a', 'MsoDataStore/A/Item': '<a/>' };
  expect((await mailFrom(msg({}, streams))).parts).toEqual([]);
});

describe.each(Object.entries(WRITERS))('the record of a %s', (_, write) => {
  test('has its time of arrival, flags and categories', async () => {
    const properties = [
      [0x0e06, time('2026-01-06T08:30:00Z')],
      [0x0e07, integer(9)],
      [0x1081, integer(103)],
      [0x1090, integer(2)],
      [KEYWORDS, list(unicode('Red'), unicode('Größe'))],
    ];
    expect(await mailFrom(write({ properties }))).toMatchObject({
      received: new Date('2026-01-06T08:30:00Z'),
      flags: ['seen', 'answered', 'flagged', 'draft'],
      labels: ['Red', 'Größe'],
    });
  });

  test.each([
    ['IPM.Schedule.Meeting.Request', 'mail'],
    ['IPM.TaskRequest', 'mail'],
    ['IPM.Task', 'task'],
    ['ipm.appointment.Custom', 'appointment'],
    ['IPM.DistList', 'contact'],
    ['IPM.StickyNote', 'note'],
    ['IPM.Activity', 'other'],
  ])('of the class %s is a %s', async (messageClass, kind) => {
    expect((await mailFrom(write(itemOf(messageClass, [])))).kind).toBe(kind);
  });
});

test('an item of a store has the folders around the store, and its own by their true names', async () => {
  const store = pst({ folders: [{ name: 'In/Out', messages: [{}] }] });
  const [mail] = await collect(new MimeExpander().mails(zip(files({ 'old/a.pst': store }))));
  expect(mail.folder).toEqual(['old', 'In/Out']);
});

test('a message of Outlook for Mac has its folder and marks, also when it is saved', async () => {
  const marks =
    '<OPFMessageGetIsRead>1E0</OPFMessageGetIsRead><OPFMessageCopyGetFlagStatus>1E0</OPFMessageCopyGetFlagStatus>' +
    '<OPFMessageCopyCategoryList><category OPFCategoryCopyName="Red"/></OPFMessageCopyCategoryList></email>';
  const input = zip(files({ [`${LOCAL}Inbox/2026/m.xml`]: olmMessage({ Subject: 'a' }).replace('</email>', marks) }));
  const record = { flags: ['seen', 'flagged'], labels: ['Red'] };
  expect(await mailFrom(input)).toMatchObject({ ...record, folder: ['Inbox', '2026'] });
  expect(await mailFrom((await new MimeExpander().part(input, '1')).body)).toMatchObject(record);
});

test('a report says who was not reached', async () => {
  const recipients = [recipient(1, 'Desk', 'desk@example.com', [0x0c1b, unicode('550 5.1.1 unknown')])];
  const report = itemOf('REPORT.IPM.Note.NDR', [[0x1046, unicode('<1@example.com>')]], { recipients });
  expect(await mailFrom(msg(report))).toMatchObject({
    isAutomatic: true,
    bounces: [{ recipient: 'desk@example.com', action: 'failed', status: '5.1.1', messageId: '<1@example.com>' }],
  });
});
