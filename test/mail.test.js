import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  attachment,
  base64,
  concat,
  delimited,
  ENVELOPE,
  entity,
  latin1,
  mail,
  mailOf,
  multipart,
  pdf,
  quotedPrintable,
  textPart,
} from './support/build.js';
import { chunked, listing, onlyPart, partsOf } from './support/walk.js';

const PDF = pdf();
const FILE = attachment('a.pdf', PDF, 'application/pdf');
const HELLO = textPart('hello');
const SIMPLE = mail([HELLO, FILE], 'in');
const BOTH = ['hello', PDF.toString('latin1')];

/** Each body, and after a flagged one its code. */
const bodiesOf = async (input, info) => (await listing(input, {}, info)).flatMap(([, ...rest]) => rest);
const withType = (type, body) => mailOf(entity([`Content-Type: ${type}`], body));
const encoded = (encoding, body, type = 'application/octet-stream') =>
  entity([`Content-Type: ${type}`, `Content-Transfer-Encoding: ${encoding}`], body);

describe('structure', () => {
  test.each([
    ['a file inside an alternative', mail([multipart([HELLO, multipart([FILE], 'c')], 'a', 'alternative')])],
    ['a digest', mailOf(multipart([entity([], SIMPLE)], 'd', 'digest'))],
    ['an unknown subtype', mailOf(multipart([HELLO, FILE], 'b', 'x-novel'))],
    [
      'a forwarded mail, inline',
      mail([entity(['Content-Type: message/rfc822', 'Content-Disposition: inline'], SIMPLE)]),
    ],
    ['a forwarded mail in base64', mail([encoded('base64', base64(SIMPLE), 'message/rfc822')])],
    [
      'a forwarded mail in quoted-printable',
      mail([encoded('quoted-printable', quotedPrintable(`${SIMPLE}`), 'message/global')]),
    ],
    ['a forwarded mail that is falsely labelled base64', mail([encoded('base64', SIMPLE, 'message/rfc822')])],
    ['a forwarded mail labelled as any file', mail([attachment(undefined, SIMPLE)])],
    ['a forwarded mail labelled as text', mail([attachment('original.txt', SIMPLE, 'text/plain')])],
    [
      'a multipart in base64',
      mail([encoded('base64', base64(delimited([HELLO, FILE], 'in')), 'multipart/mixed; boundary=in')]),
    ],
    ['an inner boundary that extends the outer', mail([multipart([HELLO], 'b-1'), FILE], 'b')],
    ['an outer boundary that extends the inner', mail([multipart([HELLO], 'b'), FILE], 'b--x')],
    ['an inner boundary that repeats the outer', mail([multipart([HELLO], 'b'), FILE], 'b')],
    ['blanks after delimiters', `${SIMPLE}`.replace(/^(--in(--)?)\r/gm, '$1 \t\r')],
    ['a delimiter twice in a row', `${SIMPLE}`.replace('--in\r\n', '--in\r\n--in\r\n')],
    ['no line break after the closing delimiter', SIMPLE.subarray(0, -2)],
    ['an inner multipart that is never closed', mail([multipart([HELLO], 'c').subarray(0, -9), FILE])],
    [
      'a preamble and an epilogue',
      concat(`${SIMPLE}`.replace('--in\r\n', 'preamble\r\n--in\r\n'), 'epilogue\r\n--in--\r\n'),
    ],
    ['a boundary other than the declared one', withType('multipart/mixed; boundary=x', delimited([HELLO, FILE], 'y'))],
    ['no boundary parameter', withType('multipart/mixed', delimited([HELLO, FILE], 'y'))],
    [
      'parameters without a semicolon',
      withType('multipart/mixed charset=utf-8\r\n boundary="y"', delimited([HELLO, FILE], 'y')),
    ],
    ['a repeated parameter', withType('multipart/mixed;; boundary = y ; boundary=z;', delimited([HELLO, FILE], 'y'))],
    [
      'a parameter folded without its blank',
      withType('multipart/mixed;\r\nboundary="=_y"', delimited([HELLO, FILE], '=_y')),
    ],
    ['a subject folded without its blank', `${SIMPLE}`.replace('Sample', 'Sample\r\nthat goes on')],
    ['no empty line before the first delimiter', `${SIMPLE}`.replace('\r\n\r\n--in', '\r\n--in')],
    ['no empty line before a body', mail(['Content-Type: text/plain\r\nhello', FILE])],
    ['a part without headers', mail(['\r\nhello', FILE])],
  ])('%s', async (_, input) => {
    expect(await bodiesOf(input)).toEqual(BOTH);
  });

  test('a file as the whole body', async () => {
    expect(await listing(mailOf(FILE))).toEqual([['a.pdf', BOTH[1]]]);
  });

  test('an empty part is a leaf', async () => {
    expect(await bodiesOf(mail([textPart(''), 'Content-Type: text/html']))).toEqual(['', '']);
  });

  test('a line that only starts like a delimiter is content', async () => {
    expect(await bodiesOf(mail([textPart('--b2\r\n--b--x\r\n --b')]))).toEqual(['--b2\r\n--b--x\r\n --b']);
  });

  test('a boundary that never comes keeps its text', async () => {
    expect(await bodiesOf(mail([entity(['Content-Type: multipart/mixed; boundary=x'], 'hello'), FILE]))).toEqual([
      'hello',
      'DAMAGED',
      BOTH[1],
    ]);
  });

  test('a part after the closing delimiter is reported', async () => {
    expect(await bodiesOf(concat(SIMPLE, delimited([FILE], 'in')))).toEqual([...BOTH, '', 'DAMAGED']);
  });

  test('a multipart that the input ends inside flags its last part', async () => {
    expect(await bodiesOf(SIMPLE.subarray(0, -8))).toEqual([...BOTH, 'TRUNCATED']);
  });

  test('that last part is still opened', async () => {
    const input = mail([attachment('a.txt.gz', gzipSync('alpha'))]).subarray(0, -7);
    expect(await listing(input)).toEqual([
      ['a.txt', 'alpha'],
      ['a.txt.gz', '', 'TRUNCATED'],
    ]);
  });
});

describe('as it is saved', () => {
  const text = `${SIMPLE}`;
  test.each([
    ['with a byte order mark', Buffer.from(`\ufeff${text}`)],
    ['as UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['as UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['as UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['with LF', text.replaceAll('\r', '')],
    ['with CR', text.replaceAll('\n', '')],
    ['after blank lines', `\r\n \r\n${text}`],
    ['under a title', `Exported on Tuesday\r\n\r\n${text}`],
    ['under a From line', `From sender@example.com Tue Jan  6 09:30:00 2026\n${text}`],
    ['with an odd field first', `Status: RO\r\n${text}`],
    ['with 100 KB of other fields first', `${'X-Filter: passed by one more gateway\r\n'.repeat(2700)}${text}`],
  ])('%s', async (_, input) => {
    for (const filename of [undefined, 'message.txt', 'a.eml', 'a.msg'])
      expect(await bodiesOf(input, { filename })).toEqual(BOTH);
  });

  const QUOTED = `${ENVELOPE}Content-Type: multipart/mixed; boundary=gone\r\n\r\nquoted`;
  test.each([
    ['a body that quotes headers', mail([textPart(QUOTED)]), QUOTED],
    ['a body without a type that does', mail([entity([], QUOTED)]), QUOTED],
    ['the headers in a bounce', mail([textPart(ENVELOPE, 'text/rfc822-headers')]), ENVELOPE],
    ['a mail that Outlook printed', 'From: Billing\nSent: Tuesday\nTo: Inbox\nSubject: x\n\ny'],
    ['an HTTP response', 'HTTP/1.1 200 OK\r\nDate: today\r\nContent-Type: text/plain\r\n\r\nx'],
    ['settings', 'name: app\nsubject: maths\n\nport: 80\n'],
  ])('%s stays text', async (_, input, body = input) => {
    expect(await bodiesOf(input)).toEqual([body]);
  });
});

describe('transfer encodings', () => {
  test.each([
    ['base64', 'YWJj\r\nZA==', 'abcd'],
    ['base64', 'Y\r\nWJ\r\njZA', 'abcd'],
    ['base64', 'YQ==YmM=\r\nZA==', 'abcd'],
    ['base64', 'YW Jj*ZA\t==', 'abcd'],
    ['base64', '+/-+/', '\xfb\xff\xbf'],
    ['base64', '-_-_', '\xfb\xff\xbf'],
    ['base64', 'YWJjZA==\r\n\r\nSent through the list.\r\nThanks', 'abcd'],
    ['base64', 'YWJj\r\n-- \r\nThe list', 'abc'],
    ['"Base64"; (why not)', 'YWJj', 'abc'],
    ['quoted-printable', 'caf=e9 =3D a = b=\r\nc= \t\r\nd=\ne\r\nf=', 'caf\xe9 = a = bcde\r\nf'],
    ['quoted-printable', '=4 =G1 100=', '=4 =G1 100'],
    ['binary', '\0\r\n\n\r=41\xff\r', '\0\r\n\n\r=41\xff\r'],
    ['x-novel', 'YWJj', 'YWJj'],
  ])('%s %j', async (encoding, body, decoded) => {
    expect(await bodiesOf(mail([encoded(encoding, latin1(body))]))).toEqual([decoded]);
  });

  test('base64 with a digit missing is flagged', async () => {
    expect(await bodiesOf(mail([encoded('base64', 'YWJjZ')]))).toEqual(['abc', 'DAMAGED']);
  });

  test('a binary part keeps its last CR in a mail with LF line ends', async () => {
    const input =
      'MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Transfer-Encoding: binary\n\n\x01\r\n--b--\n';
    expect(await bodiesOf(input)).toEqual(['\x01\r']);
  });

  test.each([75, 76, 1_000_000])('a large attachment in lines of %i', async (columns) => {
    const bytes = Buffer.from(Array.from({ length: 1_500_001 }, (_, index) => (index * 7) % 251));
    const input = mail([encoded('base64', base64(bytes, columns))]);
    for (const source of [input, chunked(input, 4099, 70_001)])
      expect((await onlyPart(source)).body.equals(bytes)).toBe(true);
  });
});

describe('the envelope', () => {
  test('is decoded', async () => {
    const headers = [
      'Subject: =?utf-8?q?Gr=C3=BC?=\r\n =?utf-8?b?w59l?= aus Köln',
      'From: =?windows-1252?q?=80uro=2C_Ltd?= <billing@example.com>',
      'To: Team: a@example.org, "B, b" <b@example.org>;',
      'Cc: c@example.org',
      'Date: Tue, 6 Jan 2026 09:30:00 +0100 (Mitteleuropäische Zeit)',
      'Message-ID: <1@example.com>',
    ];
    const { message } = await onlyPart(entity(headers, 'x'));
    expect({ ...message, headers: undefined }).toEqual({
      subject: 'Grüße aus Köln',
      from: { name: '€uro, Ltd', address: 'billing@example.com' },
      to: [
        { name: '', address: 'a@example.org' },
        { name: 'B, b', address: 'b@example.org' },
      ],
      cc: [{ name: '', address: 'c@example.org' }],
      date: new Date('2026-01-06T08:30:00Z'),
      messageId: '<1@example.com>',
    });
  });

  test('is that of the nearest mail', async () => {
    const inner = entity(['From: b@example.com', 'Subject: Inner', 'Date: never'], 'x');
    const parts = await partsOf(mail([HELLO, entity(['Content-Type: message/rfc822'], inner)]));
    expect(parts.map(({ message }) => [message.subject, message.date])).toEqual([
      ['Sample', new Date('2026-01-06T08:30:00Z')],
      ['Inner', undefined],
    ]);
  });
});
