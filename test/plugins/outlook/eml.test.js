import { simpleParser } from 'mailparser';
import { MimeExpander } from 'mime-expander';
import PostalMime from 'postal-mime';
import { describe, expect, test, vi } from 'vitest';
import { attachment, concat, files, multipart, textPart, zip } from '../../support/build.js';
import { LOCAL, olmMessage } from '../../support/olm.js';
import {
  binary,
  COMPRESSED_RTF,
  integer,
  msg,
  msgFile,
  RTF,
  rtfFromHtml,
  storedRtf,
  time,
  tnef,
  unicode,
} from '../../support/outlook.js';
import { itemOf, recipient, SAMPLE_ITEMS, WRITERS } from '../../support/outlook-items.js';
import { pst } from '../../support/pst/store.js';
import { seeded } from '../../support/random.js';
import { changed, collect, fixture, onlyPart } from '../../support/walk.js';

const GIF = 'GIF89a\x01\0\x01\0';
const emlOf = (input) => onlyPart(input, { eml: true });
const parsed = async (input) => PostalMime.parse((await emlOf(input)).body);
const withProperties = ({ properties }, ...more) => ({ properties: [...properties, ...more] });
const longestLine = (body) =>
  Math.max(
    ...body
      .toString('latin1')
      .split('\r\n')
      .map(({ length }) => length),
  );
const embedding = (name, embedded) => ({ properties: [[0x3001, unicode(name)]], embedded });

describe.each(Object.entries(WRITERS))('a %s', (format, write) => {
  const DATA = seeded('eml').bytes(300_001);
  const inner = {
    properties: [
      [0x37, unicode('Inner')],
      [0x1000, unicode('inside')],
    ],
  };
  const input = write({
    properties: [
      [0x37, unicode('Grüße')],
      [0x39, time('2026-01-06T08:30:00Z')],
      [0x42, unicode('Désk, East')],
      [0x65, unicode('desk@example.com')],
      [0x1000, unicode('téxt')],
      [0x1009, storedRtf(rtfFromHtml('{\\*\\htmltag84 <img src="cid:logo">}'))],
    ],
    attachments: [
      msgFile('Zahlen für 2026.pdf', DATA),
      withProperties(msgFile('logo.gif', GIF), [0x3712, unicode('logo')]),
      embedding('Inner', format === 'tnef' ? tnef(inner) : inner),
    ],
  });

  test('becomes a mail that postal-mime reads', async () => {
    const { attachments, ...mail } = await parsed(input);
    expect(mail).toMatchObject({
      subject: 'Grüße',
      date: '2026-01-06T08:30:00.000Z',
      from: { name: 'Désk, East', address: 'desk@example.com' },
      text: expect.stringContaining('téxt'),
    });
    expect(attachments.map(({ filename, mimeType, related }) => [filename, mimeType, related])).toEqual([
      ['logo.gif', 'image/gif', true],
      ['Zahlen für 2026.pdf', 'application/pdf', undefined],
      ['Inner.eml', 'message/rfc822', undefined],
    ]);
    expect(DATA.equals(Buffer.from(attachments[1].content))).toBe(true);
    expect(await PostalMime.parse(attachments[2].content)).toMatchObject({
      subject: 'Inner',
      text: expect.stringContaining('inside'),
    });
  });

  test('shows its picture in mailparser, and is the same each time', async () => {
    const { body, error } = await emlOf(input);
    expect((await simpleParser(body)).html).toBe(`<p><img src="data:image/gif;base64,${btoa(GIF)}"></p>`);
    expect([error, body.equals((await emlOf(zip(files({ a: input })))).body)]).toEqual([undefined, true]);
  });
});

test('a message of Outlook for Mac becomes a mail', async () => {
  const link = { Name: 'a.txt', URL: `${LOCAL}Inbox/com.microsoft.__Attachments/a` };
  const input = zip(files({ [`${LOCAL}Inbox/m.xml`]: olmMessage({ Subject: 'One' }, [link]), [link.URL]: 'alpha' }));
  const { path, body } = await emlOf(input);
  const { subject, attachments } = await simpleParser(body);
  expect([path, subject, attachments[0].content.toString()]).toEqual(['Inbox/One.eml', 'One', 'alpha']);
});

test('nothing is invented, and a person without an address keeps the name', async () => {
  const recipients = [recipient(1, 'Sales', '/o=Example/cn=sales'), recipient(1, 'Audit', 'audit@example.org')];
  const mail = await parsed(msg({ recipients }));
  expect(mail.headers.map(({ key }) => key)).toEqual(['to', 'mime-version']);
  expect(mail.to).toEqual([
    { name: 'Sales', group: [] },
    { name: 'Audit', address: 'audit@example.org' },
  ]);
});

test('the stored headers are kept, less those of the old body, and the rest is added', async () => {
  const kept = 'Received: from a\r\n\tby b\r\nSubject: =?utf-8?Q?One?=\r\n';
  const stored = `Microsoft Mail Internet Headers Version 2.0\r\n${kept}Content-Type: application/ms-tnef\r\nMIME-Version: 1.0\r\n\r\n--old\r\n`;
  const properties = [
    [0x7d, unicode(stored)],
    [0x37, unicode('One')],
    [0x1035, unicode('<1@example.com>')],
  ];
  expect((await emlOf(msg({ properties }))).body.toString()).toBe(
    `${kept}Message-ID: <1@example.com>\r\nMIME-Version: 1.0\r\n\r\n`,
  );
});

test('no value starts a header, ends a part or makes a long line', async () => {
  const evil = `a\r\nX-Evil: 1\r\n\r\n--=_part_0_mixed--\r\n"=?${'é'.repeat(600)}`;
  const inner = {
    properties: [
      ...[0x37, 0x42, 0x65, 0x1035, 0x1039, 0x1042].map((tag) => [tag, unicode(evil)]),
      [0x7d, unicode(`--=_part_0_mixed--: a\r\nX-Long: ${'é'.repeat(2000)} ${'b '.repeat(2000)}\rX-Evil: 1\r\n`)],
    ],
    recipients: [
      recipient(1, evil, `${evil}@example.com`),
      recipient(2, 'a', `${'😀'.repeat(64)}@${'😀'.repeat(200)}`),
    ],
    attachments: [
      withProperties(msgFile(evil, 'alpha'), ...[0x370e, 0x3712, 0x3713].map((tag) => [tag, unicode(evil)])),
    ],
  };
  const { body } = await emlOf(msg({ attachments: [embedding(evil, inner), msgFile('last.bin', 'omega')] }));
  const { attachments } = await simpleParser(body);
  const mail = await simpleParser(attachments[0].content);
  expect([attachments[1].content, mail.attachments[0].content].map(String)).toEqual(['omega', 'alpha']);
  expect([mail.subject, mail.attachments[0].filename]).toEqual(Array(2).fill(evil.replace(/[\r\n]/g, ' ')));
  expect(body.toString()).not.toMatch(/[\r\n]X-Evil/);
  expect(longestLine(body)).toBeLessThanOrEqual(998);
});

test('native RTF is kept beside its text', async () => {
  const { text, attachments } = await simpleParser(
    (await emlOf(msg({ properties: [[0x1009, binary(COMPRESSED_RTF)]] }))).body,
  );
  expect([text.trim(), attachments[0].contentType, String(attachments[0].content)]).toEqual([
    'hello world',
    'application/rtf',
    RTF,
  ]);
});

test('a meeting request has its calendar, with its method', async () => {
  const { attachments } = await parsed(msg(itemOf('IPM.Schedule.Meeting.Request', [])));
  expect(attachments).toMatchObject([{ mimeType: 'text/calendar', method: 'REQUEST' }]);
});

describe('a signed message', () => {
  const signed = (text) => multipart([textPart(text), attachment('smime.p7s', fixture('detached.p7s'))], 's', 'signed');
  const wrapping = (bytes, type) =>
    itemOf('IPM.Note.SMIME', [[0x1000, unicode('copy')]], {
      attachments: [withProperties(msgFile('smime.p7m', bytes), [0x370e, unicode(type)])],
    });

  test('keeps its MIME bytes', async () => {
    const entity = signed('hello \r\n');
    const { body } = await emlOf(msg(wrapping(concat('Received: by a\r\n', entity), 'multipart/signed')));
    expect(body.toString('latin1')).toBe(`MIME-Version: 1.0\r\n${entity.toString('latin1')}`);
  });

  test('that is opaque is the body of its mail', async () => {
    const { headers, attachments } = await simpleParser(
      (await emlOf(msg(wrapping(fixture('detached.p7s'), 'application/pkcs7-mime')))).body,
    );
    expect(headers.get('content-type')).toMatchObject({
      value: 'application/pkcs7-mime',
      params: { 'smime-type': 'signed-data' },
    });
    expect(attachments[0].content).toEqual(fixture('detached.p7s'));
  });

  test.each([
    ['hello', 'message/rfc822'],
    ['--=_part_0_mixed--', 'application/octet-stream'],
    ['a'.repeat(999), 'application/octet-stream'],
  ])('keeps them inside another, whose parts it cannot end', async (text, type) => {
    const input = msg({
      attachments: [embedding('a', wrapping(signed(text), 'multipart/signed')), msgFile('b.bin', 'b')],
    });
    const { body } = await emlOf(input);
    const { attachments } = await simpleParser(body);
    expect([attachments.length, attachments[0].content.includes(signed(text))]).toEqual([2, true]);
    expect(body.toString()).toContain(`Content-Type: ${type}\r\nContent-Disposition: attachment; filename="a.eml"`);
  });
});

test('a picture whose HTML is not written becomes an attachment', async () => {
  const item = itemOf('IPM.Note.SMIME', [[0x1009, storedRtf(rtfFromHtml('{\\*\\htmltag84 <img src="cid:logo">}'))]], {
    attachments: [msgFile('smime.p7m', 'no MIME'), withProperties(msgFile('logo.gif', GIF), [0x3712, unicode('logo')])],
  });
  expect((await parsed(msg(item))).attachments.map(({ filename }) => filename)).toEqual(['smime.p7m', 'logo.gif']);
});

test.each(['a@[example.com', 'a@example.com:b'])('the address %s does not take in those after it', async (address) => {
  const recipients = [recipient(1, address, address), recipient(1, 'Audit', 'audit@example.org')];
  expect((await parsed(msg({ recipients }))).to).toEqual([
    { name: address, group: [] },
    { name: 'Audit', address: 'audit@example.org' },
  ]);
});

test('a link stays a link', async () => {
  const properties = [
    [0x3707, unicode('a.pdf')],
    [0x3705, integer(7)],
    [0x370d, unicode('https://example.com/a')],
  ];
  const { body, error } = await emlOf(msg({ attachments: [{ properties }] }));
  const { headers } = (await simpleParser(body)).attachments[0];
  expect([error, headers.get('content-type').params.url]).toEqual([undefined, 'https://example.com/a']);
});

test('damage flags the mail, and the rest is written', async () => {
  const store = pst({
    encoding: 'none',
    messages: [{ attachments: [msgFile('a', `start${'.'.repeat(9000)}`), msgFile('b', 'beta')] }],
  });
  const { body, error } = await emlOf(changed(store, store.indexOf('start'), 0x20));
  const { attachments } = await simpleParser(body);
  expect([error.code, ...attachments.map(({ content }) => content.toString('latin1', 0, 5))]).toEqual([
    'DAMAGED',
    'Start',
    'beta',
  ]);
});

test('attachments are streamed', async () => {
  const store = pst({ messages: [{ attachments: [msgFile('a', Buffer.alloc(3e6, 1))] }] });
  let size = 0;
  for await (const part of new MimeExpander({ eml: true, limits: { maxPartBytes: 1e6 } }).streams(store))
    for await (const chunk of part.stream) size += chunk.length;
  expect(size).toBeGreaterThan(4e6);
});

test('the web build writes the same mails, calendars and cards', async () => {
  const hidden = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  const web = await import('../../../dist/web/index.js').finally(() => hidden.mockRestore());
  for (const input of [
    ...Object.values(SAMPLE_ITEMS),
    msg({ attachments: [msgFile('é.bin', seeded('web').bytes(999))] }),
  ]) {
    const [part] = await collect(new web.MimeExpander({ eml: true }).parts(input));
    expect([part.text(), part.error]).toEqual([(await emlOf(input)).text(), undefined]);
  }
});
