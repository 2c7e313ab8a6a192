import iconv from 'iconv-lite';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, concat, fields, files, mail, multipart, textPart, zip } from '../../support/build.js';
import { oleNative } from '../../support/office.js';
import {
  ansi,
  binary,
  compoundFile,
  integer,
  msg,
  rtfFromHtml,
  storedRtf,
  tnef,
  unicode,
} from '../../support/outlook.js';
import { fixture, onlyPart, partsOf } from '../../support/walk.js';

const mailFrom = (input, options) => new MimeExpander(options).mail(input);
const rolesOf = async (input) => (await partsOf(input)).map(({ filename, role }) => `${filename} ${role}`);
const named = (name, ...more) => ({ properties: [[0x3707, unicode(name)], [0x3701, binary('data')], ...more] });

describe.each([
  ['.msg', msg, (streams) => ({ object: streams })],
  ['TNEF', tnef, (streams) => ({ embedded: compoundFile(streams) })],
])('a message as %s', (_, write, pasted) => {
  const PICTURES = [
    named('shown', [0x3712, unicode('A@b')]),
    named('placed', [0x3713, unicode('logo.gif')]),
    named('unused', [0x3712, unicode('A')], [0x3714, integer(4)]),
  ];
  const HTML = '<img src="cid:A%40b"><img src=logo.gif>';
  const PICTURE_ROLES = ['shown inline', 'placed inline', 'unused attachment'];

  test('only what its HTML shows is inline', async () => {
    const properties = [
      [0x1000, unicode('<?xml version="1.0"?><a/>')],
      [0x1013, binary(HTML)],
    ];
    const parts = await partsOf(write({ properties, attachments: PICTURES }));
    expect(parts.map(({ role }) => role)).toEqual(['body', 'body', 'inline', 'inline', 'attachment']);
  });

  test('the HTML inside its RTF comes last, and counts for roles', async () => {
    const properties = [[0x1009, storedRtf(rtfFromHtml(`{\\*\\htmltag84 ${HTML}}hello`))]];
    const input = write({ properties, attachments: PICTURES });
    expect(await rolesOf(input)).toEqual(['part-1.rtf body', ...PICTURE_ROLES, 'part-5.html body']);
    expect(await mailFrom(input)).toMatchObject({ html: `<p>${HTML}hello</p>`, text: 'hello' });
  });

  test('stored HTML is not given twice', async () => {
    const properties = [
      [0x1013, binary('<p>stored</p>')],
      [0x1009, storedRtf(rtfFromHtml('inside'))],
    ];
    expect(await rolesOf(write({ properties }))).toEqual(['part-1.html body', 'part-2.rtf body']);
  });

  test('a long body is converted whole', async () => {
    const text = `a${'😀'.repeat(200_000)}`;
    expect((await onlyPart(write({ properties: [[0x1000, unicode(text)]] }))).text() === text).toBe(true);
  });

  test('a delivery report has its role', async () => {
    const attachments = [named('status', [0x370e, unicode('message/delivery-status')])];
    const as = (messageClass) => rolesOf(write({ properties: [[0x1a, unicode(messageClass)]], attachments }));
    expect([await as('REPORT.IPM.Note.NDR'), await as('IPM.Note')]).toEqual([['status report'], ['status attachment']]);
  });

  test('the bodies inside its signed data are its own, and its text is not repeated', async () => {
    const inside = [textPart('hello'), textPart('<p>hello</p>', 'text/html')];
    const signature = attachment('smime.p7s', fixture('detached.p7s'), 'application/pkcs7-signature');
    const signed = multipart([multipart(inside, 'a', 'alternative'), signature], 's', 'signed');
    const input = write({
      properties: [
        [0x1a, unicode('IPM.Note.SMIME.MultipartSigned')],
        [0x1000, unicode('hello\r\n')],
        [0x1009, storedRtf(rtfFromHtml('hello'))],
      ],
      attachments: [
        {
          properties: [
            [0x3701, binary(signed)],
            [0x370e, unicode('multipart/signed')],
          ],
        },
      ],
    });
    expect(await mailFrom(input, { depth: 1 })).toMatchObject({
      text: 'hello\r\n',
      html: '<p>hello</p>',
      attachments: [],
    });
  });

  test('gives the addresses for replies and the ids of its thread', async () => {
    const oneOff = concat(
      Buffer.from('00000000812b1fa4bea310199d6e00dd010f540200000180', 'hex'),
      Buffer.from('Desk\0SMTP\0desk@example.com\0', 'utf16le'),
    );
    const properties = [
      [0x4f, binary(concat(fields(4, 1, 4, oneOff.length + 4, 4, oneOff.length), oneOff))],
      [0x1042, unicode('<2@example.com>')],
      [0x1039, unicode('<1@example.com> <2@example.com>')],
      [0x7d, unicode('Bcc: blind@example.org\r\n\r\n')],
    ];
    expect(await mailFrom(write({ properties }))).toMatchObject({
      replyTo: [{ name: 'Desk', address: 'desk@example.com' }],
      bcc: [{ address: 'blind@example.org' }],
      inReplyTo: '<2@example.com>',
      references: ['<1@example.com>', '<2@example.com>'],
    });
  });

  test('what was pasted comes out of its wrapping, after the attachments', async () => {
    const attachments = [
      { properties: [[0x3001, unicode('Picture')]], ...pasted({ '\x01Ole': 'ole', CONTENTS: 'GIF89a\x01\0\x01\0' }) },
      {
        properties: [[0x3001, unicode('Box')]],
        ...pasted({ '\x01Ole10Native': oleNative({ name: 'a.txt', content: 'x' }) }),
      },
      { properties: [[0x3001, unicode('Sheet')]], ...pasted({ Workbook: 'cells' }) },
    ];
    const roles = ['Picture sidecar', 'Box sidecar', 'Sheet attachment', 'part-4.gif attachment', 'a.txt attachment'];
    expect(await rolesOf(write({ attachments }))).toEqual(roles);
    expect(await partsOf(write({ attachments }), { documents: true })).toHaveLength(roles.length);
  });

  test('an object that is stored as plain data is unwrapped too', async () => {
    const properties = [
      [0x3001, unicode('Box')],
      [0x3705, integer(6)],
      [0x3701, binary(compoundFile({ CONTENTS: 'text' }))],
    ];
    expect(await rolesOf(write({ attachments: [{ properties }] }))).toEqual(['Box sidecar', 'part-2.txt attachment']);
  });

  test('an attachment without data is flagged, after those that have some', async () => {
    const attachments = [
      {
        properties: [
          [0x3707, unicode('cloud.pdf')],
          [0x3705, integer(7)],
          [0x370d, unicode('https://example.com/a')],
        ],
      },
      {
        properties: [
          [0x3707, unicode('lost.pdf')],
          [0x3705, integer(1)],
        ],
      },
      named('here'),
    ];
    const parts = await partsOf(write({ attachments }));
    expect(parts.map(({ id, filename, error }) => [id, filename, error?.code])).toEqual([
      ['1', 'here', undefined],
      ['2', 'cloud.pdf', 'UNSUPPORTED'],
      ['3', 'lost.pdf', 'DAMAGED'],
    ]);
    expect(parts[1].error.message).toContain('https://example.com/a');
  });

  test('a link with empty data is flagged too', async () => {
    const properties = [
      [0x3701, binary('')],
      [0x3705, integer(7)],
    ];
    expect((await onlyPart(write({ attachments: [{ properties }] }))).error.code).toBe('UNSUPPORTED');
  });

  test('its stored headers are held to maxHeaderBytes', async () => {
    const input = write({ properties: [[0x7d, ansi('a: b\r\n'.repeat(500))]] });
    await expect(partsOf(input, { limits: { maxHeaderBytes: 1000 } })).rejects.toThrow(/maxHeaderBytes/);
  });

  test('a slash in a name is no folder', async () => {
    expect((await onlyPart(write({ attachments: [named('Invoice 17/2026.pdf')] }))).path).toBe('Invoice 17_2026.pdf');
  });

  test.each([
    ['the charset that it travelled in', 'windows-1256', 'فاتورة', [[0x3fde, integer(28596)]]],
    [
      'its locale',
      'windows-1257',
      'sąskaita',
      [
        [0x3fde, integer(65001)],
        [0x3ff1, integer(0x427)],
      ],
    ],
    [
      'its locale, where it wrongly states UTF-8',
      'windows-1253',
      'λίστα',
      [
        [0x3ffd, integer(65001)],
        [0x3ff1, integer(0x408)],
      ],
    ],
    ['their bytes, under an English locale', 'windows-1251', 'Договор поставки товара', [[0x3ff1, integer(0x409)]]],
    [
      'their bytes, where it travelled as Western',
      'windows-1251',
      'Счет на оплату',
      [
        [0x3fde, integer(28591)],
        [0x3ff1, integer(0x419)],
      ],
    ],
    ['a Western locale other than English', 'windows-1252', 'Betreff äöü', [[0x3ff1, integer(0x407)]]],
    ['their bytes', 'windows-1252', 'Überweisung für März', []],
  ])('strings that are not Unicode are read by %s', async (_, charset, text, stated) => {
    const string = ansi(iconv.encode(text, charset));
    const attachments = [
      {
        properties: [
          [0x3707, string],
          [0x3701, binary('x')],
        ],
      },
    ];
    const part = await onlyPart(write({ codePage: 0, properties: [...stated, [0x37, string]], attachments }));
    expect([part.filename, part.message.subject]).toEqual([text, text]);
  });

  test('it is a mail of its own in an archive, opened or not', async () => {
    const inner = write({ properties: [[0x37, unicode('Inner')]], attachments: [named('a')] });
    const input = mail([attachment('a.zip', zip(files({ inner })))]);
    expect((await onlyPart(input)).message.subject).toBe('Inner');
    expect((await onlyPart(input, { depth: 2 })).envelope.subject).toBe('Inner');
  });
});

test('a mail under rights management arrives whole and ENCRYPTED', async () => {
  const bytes = concat(Buffer.from('76e80460c411e386', 'hex'), Buffer.alloc(200_000, 7));
  const part = await onlyPart(mail([attachment('message.rpmsg', bytes)]));
  expect([part.filename, part.error.code, part.body.equals(bytes)]).toEqual(['message.rpmsg', 'ENCRYPTED', true]);
});
