// Small mails in the variety of a real inbox: charsets, encodings, line ends, nestings and small files.
import iconv from 'iconv-lite';
import { attachment, base64, concat, entity, latin1, multipart, pdf, quotedPrintable } from '../test/support/build.js';
import { seeded } from '../test/support/random.js';
import { times } from './workloads.js';

const LANGUAGES = [
  ...times(5, () => ['us-ascii', 'Report']),
  ...times(3, () => ['utf-8', 'Größe 大小']),
  ['iso-8859-1', 'Café crème'],
  ['windows-1252', '“Déjà vu”'],
  ['koi8-r', 'Отчёт'],
  ['shift_jis', '報告書'],
];
const PNG_START = latin1('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x02\0\0\0\x90wS\xde\0\0\0\x0cIDAT');

function oneMail(random, level = 0) {
  const [charset, words] = random.pick(LANGUAGES);
  const isPlain = charset === 'us-ascii';
  const phrase = isPlain ? words : `=?${charset}?B?${iconv.encode(words, charset).toString('base64')}?=`;
  const boundary = () => `----=_Part_${random.between(1, 1e9)}`;
  function body(type) {
    const text = random.text(random.between(10, 60) ** 2).replaceAll('.\n', ` ${words}.\r\n`);
    const bytes = iconv.encode(type === 'html' ? `<html><body><p>${text}</p></body></html>` : text, charset);
    const [encoding, encode] = random.pick([
      ...times(isPlain ? 4 : 1, () => [isPlain ? '7bit' : '8bit', (plain) => plain]),
      ['quoted-printable', quotedPrintable],
      ['base64', base64],
    ]);
    return entity(
      [`Content-Type: text/${type}; charset="${charset}"`, `Content-Transfer-Encoding: ${encoding}`],
      encode(bytes),
    );
  }
  const filler = () => random.bytes(random.between(15, 160) ** 2);
  const picture = () => attachment('logo.png', concat(PNG_START, filler()), 'image/png');
  const alternative = () => multipart([body('plain'), body('html')], boundary(), 'alternative');
  const mixed = (...parts) => multipart(parts, boundary());
  const content = random.pick([
    ...times(4, () => () => body('plain')),
    alternative,
    alternative,
    () => mixed(body('plain'), attachment('invoice.pdf', pdf(filler()), 'application/pdf')),
    () => mixed(body('plain'), attachment('notes.txt', random.text(900), 'text/plain'), picture()),
    () => mixed(multipart([alternative(), picture()], boundary(), 'related')),
    () =>
      mixed(
        body('plain'),
        level < 2 ? entity(['Content-Type: message/rfc822'], oneMail(random, level + 1)) : picture(),
      ),
  ])();
  const fields = [
    ...times(
      random.between(0, 6),
      (hop) =>
        `Received: from mx${hop}.example.com ([192.0.2.${hop}])\r\n\tby in.example.org; Tue, 6 Jan 2026 09:30:00 +0100`,
    ),
    `From: ${random.pick([`${phrase} <sender@example.com>`, '"Billing, Europe" <billing@example.com>', 'sender@example.com'])}`,
    `To: ${times(random.between(1, 3), (index) => `Team ${index} <team${index}@example.org>`).join(', ')}`,
    `Subject: ${phrase} ${random.between(1, 1e6)}`,
    'Date: Tue, 6 Jan 2026 09:30:00 +0100',
    `Message-ID: <${random.between(1, 1e9)}@example.com>`,
    'MIME-Version: 1.0',
    ...times(random.between(0, 8), (index) => `X-Note-${index}: ${random.text(40).replaceAll('\n', ' ')}`),
  ];
  return concat(`${fields.join('\r\n')}\r\n`, content);
}

export function smallMails() {
  const random = seeded('small mails');
  return times(3000, (index) => {
    const bytes = oneMail(random);
    return index % 2 === 0 ? bytes : latin1(bytes.toString('latin1').replaceAll('\r\n', '\n'));
  });
}
