import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { zip } from '../../support/build.js';
import { LOCAL, olmAttachment, olmMessage } from '../../support/olm.js';
import { collect, fixture, listing, onlyPart, partsOf } from '../../support/walk.js';

const FILES = `${LOCAL}Inbox/com.microsoft.__Attachments/`;
const XML = `${LOCAL}Inbox/message_00000.xml`;
const message = (...args) => ({ name: XML, content: olmMessage(...args) });
const stored = (name, more) => ({ name: FILES + name, content: name, ...more });
const link = (name, more) => ({ Name: `${name}.txt`, URL: FILES + name, ...more });

const FULL = zip([
  message(
    {
      Subject: 'Grüße & <more>',
      SentTime: '2026-01-06T08:30:00',
      MessageID: '1@example.com',
      FromAddresses: [['Sender', 'from@example.com']],
      ToAddresses: [['to@example.com', 'to@example.com']],
      CCAddresses: [['', 'cc@example.com']],
      BCCAddresses: [['', 'bcc@example.com']],
      ReplyToAddresses: [['', 'reply@example.com']],
      Body: 'text',
      HTMLBody: '<p>é<img src="cid:logo"></p>',
    },
    [link('logo', { ContentID: 'logo', Name: 'logo.gif' }), link('a')],
  ),
  { ...stored('logo'), content: 'GIF89a\x01\0\x01\0' },
  stored('a'),
]);
const MAIL = {
  subject: 'Grüße & <more>',
  date: new Date('2026-01-06T08:30:00Z'),
  messageId: '<1@example.com>',
  from: { name: 'Sender', address: 'from@example.com' },
  to: [{ name: '', address: 'to@example.com' }],
  cc: [{ address: 'cc@example.com' }],
  bcc: [{ address: 'bcc@example.com' }],
  text: 'text',
  html: '<p>é<img src="cid:logo"></p>',
  inline: [{ filename: 'logo.gif' }],
  attachments: [{ filename: 'a.txt' }],
  errors: [],
};

test('a message has its envelope, bodies and roles', async () => {
  const mails = await collect(new MimeExpander().mails(FULL));
  expect(mails).toMatchObject([{ ...MAIL, replyTo: [{ address: 'reply@example.com' }] }]);
});

test('a message that is kept whole is a .msg', async () => {
  const { path, body } = await onlyPart(FULL, { depth: 1 });
  expect(path).toBe('Inbox/Grüße & _more_.msg');
  expect(await new MimeExpander().mail(body)).toMatchObject(MAIL);
});

test.each([
  ['<html><p>a</p></html>', 'text/html'],
  ['write to <a@example.com>', 'text/plain'],
])('the body %s in both fields comes once, as %s', async (body, type) => {
  const part = await onlyPart(zip([message({ Body: body, HTMLBody: body })]));
  expect([part.text(), part.type]).toEqual([body, type]);
});

test('characters to which XML allows no reference cost nothing', async () => {
  const content = olmMessage({ Body: 'a\x0bb_c' }).replace('_', '&#12;&#55357;&#xDE00;&#60;');
  expect((await onlyPart(zip([{ name: XML, content }]))).text()).toBe('a\x0bb\x0c😀<c');
});

test("an account's name leads its folders", async () => {
  const name = 'Accounts/me@example.com/com.microsoft.__Messages/Inbox/Old/message_00000.xml';
  const part = await onlyPart(zip([{ name, content: olmMessage({ Subject: 'One', Body: 'a' }) }]));
  expect(part.parent.path).toBe('me@example.com/Inbox/Old/One.msg');
});

test("every other member arrives, an appointment's files under their true names", async () => {
  const URL = 'Local/Calendar/com.microsoft.__Attachments/1';
  const calendar = `<appointments>${olmAttachment({ Name: 'agenda.txt', URL }, 'appointmentAttachment')}</appointments>`;
  const members = [
    { name: URL, content: 'agenda' },
    { name: 'Local/Calendar/Calendar.xml', content: calendar },
    stored('a'),
    stored('a', { content: 'second' }),
    stored('stray'),
    message({ Subject: 'One' }, [link('a')]),
  ];
  expect(await listing(zip(members))).toEqual([
    ['Local/Calendar/Calendar.xml', calendar],
    [`${FILES}a`, 'second'],
    ['Inbox/One.msg/a.txt', 'a'],
    ['Local/Calendar/com.microsoft.__Attachments/agenda.txt', 'agenda'],
    [`${FILES}stray`, 'stray'],
  ]);
});

test('an attachment that is missing or fails its checksum is flagged alone', async () => {
  const archive = zip([
    message(
      { Subject: 'One' },
      ['a', 'b', 'c'].map((name) => link(name)),
    ),
    stored('b', { crc: 1 }),
    stored('c'),
  ]);
  expect(await listing(archive)).toEqual([
    ['Inbox/One.msg/a.txt', '', 'DAMAGED'],
    ['Inbox/One.msg/b.txt', 'b', 'DAMAGED'],
    ['Inbox/One.msg/c.txt', 'c'],
  ]);
  expect((await onlyPart(archive, { depth: 1 })).error.code).toBe('DAMAGED');
});

test('a message whose XML is broken arrives as that XML, and its files keep their names', async () => {
  const content = olmMessage({ Body: 'a' }, [link('a')]).replace('</email>', '</mail>');
  expect(await listing(zip([{ name: XML, content }, stored('a')]))).toEqual([
    [XML, content, 'DAMAGED'],
    [`${FILES}a.txt`, 'a'],
  ]);
});

test('an archive that has lost its directory gives its messages, and is flagged', async () => {
  const parts = await partsOf(FULL.subarray(0, FULL.indexOf('PK\x01\x02')));
  expect(parts.slice(2).map((part) => part.error?.code ?? part.filename)).toEqual(['logo.gif', 'a.txt', 'TRUNCATED']);
});

test('it is known by its members, not by its name', async () => {
  const type = 'application/x-outlook-olm';
  expect((await onlyPart(fixture('mac.olm'), { expects: [type] })).type).toBe(type);
  const named = { filename: 'a.olm' };
  expect(await listing(zip([{ name: 'a.txt', content: 'a' }]), { expects: [type] }, named)).toEqual([['a.txt', 'a']]);
  expect((await onlyPart(Buffer.from('words'), {}, named)).type).toBe('text/plain');
});
