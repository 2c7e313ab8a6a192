import { describe, expect, test } from 'vitest';
import { base64, entity, latin1, mail } from '../support/build.js';
import { bodiesOf, chunked, onlyPart } from '../support/walk.js';

/** Each body, and after a flagged one its code. */
const encoded = (encoding, body, type = 'application/octet-stream') =>
  entity([`Content-Type: ${type}`, `Content-Transfer-Encoding: ${encoding}`], body);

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
    ['base64', 'YWJj\r\n\r\nThis mail was scanned.', 'abc'],
    ['base64', 'YWJj\r\n\r\n*****\r\nThis mail is private.', 'abc'],
    ['base64', 'YWJj\r\n\r\nZGVm Z2hp', 'abcdefghi'],
    ['base64', 'YQ==\r\nYmJi YmJi\r\nY2Nj', 'abbbbbbccc'],
    ['base64', 'YWJj\r\n----\r\nZGVm', 'abcdef'],
    ['base64', 'YQ==\r\nThanks\r\n', 'a'],
    ['base64', 'YQ==\r\n--FilteredByUs--\r\n\r\nThis list is run by volunteers.', 'a'],
    ['base64', 'YWJj\r\n------ Our sponsor\r\nhttp://example.com/', 'abc'],
    ['"Base64"; (why not)', 'YWJj', 'abc'],
    ['quoted-printable', 'caf=e9 =3D a = b=\r\nc= \t\r\nd=\ne\r\nf=', 'caf\xe9 = a = bcde\r\nf'],
    ['quoted-printable', '=4 =G1 100=', '=4 =G1 100'],
    ['binary', '\0\r\n\n\r=41\xff\r', '\0\r\n\n\r=41\xff\r'],
    ['8-Bits', 'YWJj', 'YWJj'],
    ['utf-8', 'YWJj', 'YWJj'],
  ])('%s %j', async (encoding, body, decoded) => {
    expect(await bodiesOf(mail([encoded(encoding, latin1(body))]))).toEqual([decoded]);
  });

  test('an encoding that is not known is flagged, and left on the bytes', async () => {
    expect(await bodiesOf(mail([encoded('x-novel', 'YWJj')]))).toEqual(['YWJj', 'UNSUPPORTED']);
  });

  test.each([
    ['data behind a footer', 'YQ==\r\nThe list\r\nq83vEjRWeJCrze8SNFZ4kKvN7xI0VniQ', 'a'],
    ['padding inside a group', 'YWJ=jZGVmZ2hp', 'ab\x8d\x91\x95\x99\x9d\xa1'],
    ['both alphabets', 'YWJj\r\n-_+/', 'abc\xfb'],
  ])('base64 with %s is flagged', async (_, body, decoded) => {
    expect(await bodiesOf(mail([encoded('base64', body)]))).toEqual([decoded, 'DAMAGED']);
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
