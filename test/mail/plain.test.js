// `mail` reads a mail that is only a text without a walk if it is given bytes. A Blob always takes the walk.
import fc from 'fast-check';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';

const OPENINGS = [
  'From ann@example.com Mon Jan  1 00:00:00 2024\n',
  'From ann\n',
  '\n',
  '\xef\xbb\xbf',
  'A title\n',
  '12\n',
];
const FIELDS = [
  'From: Ann <ann@example.com>',
  'From: MAILER-DAEMON',
  'To: bob@example.com,\n\tcy@example.com',
  'Subject: Undeliverable: hello',
  'Subject: =?koi8-r?B?8NLJ18XU?=',
  'Subject: caf\xe9',
  'Subject: caf\xc3\xa9 \x1b$B$"\x1b(B',
  'Date: Mon, 1 Jan 2024 10:00:00 -0530',
  'Sent: today',
  'Auto-Submitted: auto-replied',
  'Content-Type: text/plain; charset=koi8-r; format=flowed',
  'Content-Type: TEXT/HTML',
  'Content-Type: text/html; charset=utf-16',
  'Content-Type: text/plain; name=a.csv',
  'Content-Type: text/plain; boundary=b',
  'Content-Type: =?utf-8?q?text/html?=',
  'Content-Type: text',
  'Content-Transfer-Encoding: base64',
  'Content-Transfer-Encoding: quoted-printable',
  'Content-Transfer-Encoding: x-uuencode',
  'Content-Transfer-Encoding: rot13',
  'Content-Transfer-Encoding: binary',
  'Content-Disposition: inline; size=3; modification-date="1 Jan 2024 10:00 +0000"',
  'Content-Disposition: attachment',
  'Content-Id: <a@b>',
  'Content-Description: notes.txt',
  'X-Mozilla-Cloud-Part: cloudFile',
  'X-Apple-Content-Length: 12',
  'X-Note: a\rContent-Transfer-Encoding: base64',
  'X-Note: \x01',
  `X-Long: ${'x'.repeat(5000)}`,
  'no field',
];
const LINES = [
  'Hello, \nworld.',
  '',
  'caf\xe9 \x93quoted\x94 \xf0\xd2\xc9\xd7\xc5\xd4',
  'caf=C3=A9=',
  'aGVsbG8gd29ybGQ=',
  'aGVsbG8',
  '<html><meta charset="koi8-r"><p>\xf0\xd2',
  '<?xml version="1.0"?><a/>',
  'BEGIN:VCARD',
  '%PDF-1.4\n1 0 obj',
  '!<arch>',
  '\0',
  'begin 644 a.txt\n#86)C\n`\nend',
  '--b\nContent-Type: application/pdf; name=a.pdf\nContent-Transfer-Encoding: base64\n\nJVBERi0xLjQK',
  '-----BEGIN PGP MESSAGE-----\n\nhQEMA0000000000000000000000000000000000000000000000000000000000\n-----END PGP MESSAGE-----',
  '\nFrom bob@example.com Mon Jan  1 00:00:00 2024\nFrom: bob@example.com\nSubject: two\n',
];
const ROUTE = 'Return-Path: <ann@example.com>\nReceived: from a.example by b.example; 1 Jan 2024 10:00:00 GMT\n';

const block = (fields, lines) => `${fields.map((field) => `${field}\n`).join('')}\n${lines.join('\n')}`;
const entities = (most) =>
  fc
    .tuple(
      fc.array(fc.constantFrom(...FIELDS), { maxLength: most }),
      fc.array(fc.constantFrom(...LINES), { maxLength: 2 }),
    )
    .map(([fields, lines]) => block(fields, lines));
const rarely = (usual, ...others) => fc.constantFrom(...Array(others.length * 4).fill(usual), ...others);
const alternatives = fc
  .tuple(
    rarely(
      '"b"',
      'b; boundary=c',
      'c',
      'b\nContent-Transfer-Encoding: quoted-printable',
      'b\nContent-Disposition: attachment',
    ),
    rarely('', 'A preamble.\n', `${LINES[12]}\n`),
    fc.oneof(fc.constant('\nHello.'), entities(1)),
    rarely('Content-Type: text/html\n', '', 'Content-Type: multipart/related; boundary=c\n\n--c\n'),
    fc.oneof(fc.constant('\n<p>Hello.'), entities(1)),
    rarely(
      '--b--\n',
      '',
      '--b\n\nthird\n--b--',
      `--b--\n${LINES[13]}`,
      `--b--${LINES[15]}`,
      '--b x\nContent-Id: a\n--b--',
    ),
  )
  .map(([boundary, preamble, first, label, second, end]) => {
    const body = `${preamble}--b\n${first}\n--b\n${label}${second}\n${end}`;
    return block([`Content-Type: multipart/alternative; boundary=${boundary}`], [body]);
  });
const mails = fc
  .tuple(
    rarely('', ...OPENINGS),
    fc.constantFrom(ROUTE, `${ROUTE}From: ann@example.com\n`, `${ROUTE}From: ann@example.com\n`, ''),
    fc.oneof(entities(3), alternatives),
    fc.constantFrom('\n', '\n', '\r\n', '\r\n', '\r'),
  )
  .map(([opening, route, entity, lineEnd]) =>
    Buffer.from((opening + route + entity).replaceAll('\n', lineEnd), 'latin1'),
  );

const withoutFunctions = (value) => Object.entries(value).filter(([, each]) => typeof each !== 'function');

async function outcomeOf(expander, input, info) {
  try {
    const mail = await expander.mail(input, info);
    const parts = mail.parts.map((part) => [{ ...part }, [...part.headers], part.text()]);
    return [withoutFunctions(mail), [...mail.headers], parts, await mail.plainText(), mail.htmlWithImages()];
  } catch (error) {
    return [error.code, error.message];
  }
}

async function expectSameAsWalk(expander, bytes, info) {
  expect(await outcomeOf(expander, bytes, info)).toEqual(await outcomeOf(expander, new Blob([bytes]), info));
}

test('a mail that is nearly plain is the same as bytes and as a Blob', async () => {
  const expander = new MimeExpander();
  const property = fc.asyncProperty(mails, (bytes) => expectSameAsWalk(expander, bytes));
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

const PLAIN = Buffer.from(`${ROUTE}From: ann@example.com\nSubject: caf\xc3\xa9\n\nHello, world.\n`, 'latin1');

test('a plain mail has its fields, its text and its one part', async () => {
  expect(await new MimeExpander().mail(PLAIN)).toMatchObject({
    id: '0',
    subject: 'café',
    from: { name: '', address: 'ann@example.com' },
    received: new Date('2024-01-01T10:00:00Z'),
    text: 'Hello, world.\n',
    html: undefined,
    parts: [{ id: '1', path: 'part-1.txt', role: 'body', type: 'text/plain', parent: { type: 'message/rfc822' } }],
  });
});

test.each([{ maxHeaderBytes: 50 }, { maxPartBytes: 5 }, { maxTotalBytes: 5 }, { maxWork: 1 }])(
  'a plain mail is held to the limits %o',
  async (limits) => {
    await expect(new MimeExpander({ limits }).mail(PLAIN)).rejects.toMatchObject({ code: 'LIMIT' });
  },
);

test.each([
  [{ guesser: () => 'image/png' }],
  [{ plugins: [] }],
  [{ expects: ['message/rfc822'], depth: 0, containers: true, eml: true, strict: true }],
  [{}, { filename: 'a.eml' }],
  [{}, { contentType: 'text/csv' }],
  [{}, { select: () => false }],
  [{}, { after: '1' }],
  [{}, { signal: AbortSignal.abort() }],
  [{}, { passwords: 1 }],
])('a plain mail follows the options %o and the info %o', (options, info) =>
  expectSameAsWalk(new MimeExpander(options), PLAIN, info),
);
