import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  attachment,
  base64,
  concat,
  delimited,
  entity,
  mail,
  mailOf,
  multipart,
  quotedPrintable,
  textPart,
} from '../../support/build.js';
import { BOTH, FILE, HELLO, SIMPLE } from '../../support/samples.js';
import { bodiesOf, listing } from '../../support/walk.js';

/** Each body, and after a flagged one its code. */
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
