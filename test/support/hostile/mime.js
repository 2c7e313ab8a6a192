// The worst inputs for the MIME parser. Tests ask for fewer bytes.
import { gzipSync } from 'node:zlib';
import { concat, latin1 } from '../build.js';

const MIB = 2 ** 20;
const HEAD = 'From: a@example.com\nSubject: a\nMIME-Version: 1.0\n';
const MULTIPART = `${HEAD}Content-Type: multipart/mixed; boundary=b\n\n`;
const BASE64 = `${HEAD}Content-Type: application/pdf\nContent-Transfer-Encoding: base64\n\n`;

/** Gzipped, so that it is small: `head`, and then `unit` over and over for so many bytes. */
const repeating =
  (head, unitOf) =>
  (bytes = 200 * MIB) => {
    const unit = latin1(typeof unitOf === 'string' ? unitOf : unitOf(Math.min(bytes, 1.9 * MIB)));
    const body = Buffer.alloc(Math.ceil(bytes / unit.length) * unit.length, unit);
    return { input: gzipSync(concat(latin1(head), body), { level: 1 }), method: 'walk' };
  };

/** Parts whose header is as long as it may be. */
const headers = (start, piece, end = '') =>
  repeating(MULTIPART, (bytes) => `--b\n${start}${piece.repeat(bytes / piece.length)}${end}\n\nx\n`);

export const hostile = {
  'part headers of tiny fields': headers('a:', '\na:'),
  'part headers of broken lines': headers('a:', '\n.\ncontent-a:'),
  'part headers of 8-bit lines': repeating(MULTIPART, `--b\n${'a: \xe9\xe8\n'.repeat(100)}\nx\n`),
  'types of many parameters': headers('Content-Type: a/b', ';a =b'),
  'file names of many escapes': headers("Content-Disposition: attachment; filename*=utf-8''", '%41'),
  'file names of many folds': headers('Content-Disposition: attachment; filename="', '\n \xe9', '"'),
  'encodings of endless blanks': headers('Content-Transfer-Encoding:', ' ', 'x'),
  'encodings that are stated over and over': headers('a:', '\nContent-Transfer-Encoding:uue'),
  'lines of dashes': repeating(`${MULTIPART}--b\n\n`, '--\n'),
  'dashes amid a line': repeating(`${MULTIPART}--b\n\n`, 'a--'),
  'delimiters that enclose nothing': repeating(MULTIPART, '--b\n'),
  'multiparts that hold nothing': repeating(
    MULTIPART,
    '--b\nContent-Type: multipart/mixed; boundary=c\n\n--c\n--c--\n',
  ),
  'epilogues that are nearly base64': repeating(
    MULTIPART,
    `--b--\n${`${`${'A'.repeat(900)}\n`.repeat(15)}\n`.repeat(4)}`,
  ),
  'base64 that is padded after each byte': repeating(BASE64, 'YQ=='),
  'base64 with a blank on each line': repeating(BASE64, ' \n'),
  'prose of false begin lines': repeating(`${HEAD}\n`, 'begin 644 a\n'),
  'prose of fields': repeating(`${HEAD}\n`, 'Content-ID:\n\n'),
  'signed multiparts without end': (bytes) => ({
    ...repeating(MULTIPART, '--b\nContent-Type: multipart/signed; boundary=c\n\n--c\n\n\n--c--\n')(bytes),
    options: { signatures: true },
  }),
};
