// The worst inputs for envelopes, mailboxes and the encodings of files as text. Tests ask for fewer bytes.
import { gzipSync } from 'node:zlib';
import { concat, latin1 } from '../build.js';
import { appleFile, binHex } from '../mac.js';

const MIB = 2 ** 20;
const SEPARATOR = 'From a@example.com Tue Jan  6 09:30:00 2026\n';
const HEAD = 'From: a@example.com\nSubject: a\nMIME-Version: 1.0\n';

/** Gzipped, so that it is small: `head`, and then `unit` over and over for so many bytes. */
function repeating(head, unit, bytes) {
  const piece = latin1(unit);
  const block = Buffer.alloc(Math.ceil(Math.min(bytes, 4 * MIB) / piece.length) * piece.length, piece);
  return concat(gzipSync(latin1(head)), Array(Math.ceil(bytes / block.length)).fill(gzipSync(block)));
}

const walked =
  (head, unit) =>
  (bytes = 200 * MIB) => ({ input: repeating(head, unit, bytes), method: 'walk' });

/** One mail, and many such mails inside it. */
const mailsWith = (fields) => (bytes) => {
  const message = `${HEAD}${fields()}\n\nx\n`;
  const head = `${HEAD}${fields()}\nContent-Type: multipart/digest; boundary=b\n\n`;
  return { input: repeating(head, `--b\n\n${message}`, bytes ?? 200 * MIB), method: 'mail' };
};

const FIELDS = ['From', 'Sender', 'To', 'Cc', 'Bcc', 'Reply-To', 'Message-ID', 'In-Reply-To', 'References'];
const inEveryField = (unit) =>
  mailsWith(() => FIELDS.map((name) => `${name}: ${unit.repeat(130_000 / unit.length)}`).join('\n'));

export const hostile = {
  'addresses and ids of one-letter words': inEveryField('a '),
  'addresses and ids of encoded words': inEveryField('=?utf-8?q?a@b?=,'),
  'addresses and ids of comments': inEveryField('<a(b)@c>'),
  'subjects of encoded words': mailsWith(() => `Subject: ${'=?koi8-r?q??= x '.repeat(2000)}`),
  'a mailbox of lines that start with From': walked(`${SEPARATOR}${HEAD}\n`, 'From \n'),
  'a mailbox of quoted From lines': walked(`${SEPARATOR}${HEAD}\n`, '>From \n'),
  'a mailbox of From lines full of @': walked(`${SEPARATOR}${HEAD}\n`, `From ${'@'.repeat(60)} x\n`),
  'a mailbox of multiparts that never close': walked(
    '',
    `${SEPARATOR}Content-Type: multipart/mixed; boundary=b\n\n${'\n--'.repeat(3000)}\n`,
  ),
  'an MMDF mailbox of false marks': walked(`\x01\x01\x01\x01\n${HEAD}\n`, '\x01\x01\x01\x01x\n'),
  'BinHex blocks that are empty': walked(binHex({ name: 'a', data: 'a' }), '(This file must be converted\n::\n'),
  'a uuencoded file of short lines': walked(`begin 644 a\nM${'0'.repeat(60)}\n`, '!00\n\n'),
  'tiny uuencoded files': walked('', 'begin 644 a\n`\nend\n'),
  'AppleSingle files of 65,535 entries': (bytes = 200 * MIB) => {
    const entries = Array.from({ length: Math.min(65_535, bytes / 16) }, (_, index) => [index ? 9 : 1, Buffer.of(1)]);
    const file = appleFile(entries, { gap: Buffer.of(0) }).toString('latin1');
    const part = `--b\nContent-Type: application/applefile\nContent-Transfer-Encoding: binary\n\n${file}\n`;
    return { input: repeating(`${HEAD}Content-Type: multipart/mixed; boundary=b\n\n`, part, bytes), method: 'walk' };
  },
};
