import { describe, expect, test } from 'vitest';
import { base64, concat, delimited, entity, latin1, mail, mailOf, multipart, textPart } from '../../support/build.js';
import { BOTH, FILE, HELLO, SIMPLE } from '../../support/samples.js';
import { bodiesOf, chunked } from '../../support/walk.js';

const [, PDF] = BOTH;
const FLAGGED = ['', 'DAMAGED'];
const DIGITS = base64(latin1(PDF));
const file = (fields, body = DIGITS) => entity(['Content-Type: application/pdf', ...fields], body);
const withTypes = (types, ...body) =>
  mailOf(
    entity(
      types.map((type) => `Content-Type: ${type}`),
      concat(body),
    ),
  );
const around = (preamble, epilogue) =>
  withTypes(['multipart/mixed; boundary=b'], preamble, delimited([HELLO], 'b'), epilogue);
const TWO_SETS = [delimited([HELLO], 'x'), delimited([FILE], 'y')];
const CAT = 'begin 644 cat.txt\r\n#0V%T\r\n`\r\nend\r\n';

/** A long field comes first, so that a stream has not all arrived when the parts are read. */
async function expectBodies(input, bodies) {
  const long = concat(`X-Long: ${'x'.repeat(65_000)}\r\n`, input);
  for (const source of [input, chunked(long, 65_536, 7, 7, 7, 7, 7, 7, 7, 7)])
    expect(await bodiesOf(source, { filename: 'a.eml' })).toEqual(bodies);
}

describe('mail that readers take in different ways', () => {
  test.each([
    [
      'a default type above the true one',
      withTypes(['text/html', 'multipart/mixed; boundary=y'], delimited([HELLO, FILE], 'y')),
      BOTH,
    ],
    [
      'a false boundary in a comment',
      withTypes(['multipart/mixed; (boundary="x") boundary="y"'], ...TWO_SETS),
      [PDF, ...FLAGGED],
    ],
    [
      'two types, each with its parts',
      withTypes(['multipart/mixed; boundary=x', 'multipart/mixed; boundary=y'], ...TWO_SETS),
      [...BOTH, ...FLAGGED],
    ],
    [
      'two boundaries, each with its parts',
      withTypes(['multipart/mixed; boundary=x; boundary=y'], ...TWO_SETS),
      [...BOTH, ...FLAGGED],
    ],
    ['two boundaries, one unused', withTypes(['multipart/mixed; boundary=x; boundary=y'], TWO_SETS[0]), ['hello']],
    [
      "one boundary's parts inside a part of the other",
      withTypes(['multipart/mixed; boundary=x; boundary=y'], delimited([textPart(TWO_SETS[1], 'image/png')], 'x')),
      [`${TWO_SETS[1]}`, PDF, ...FLAGGED],
    ],
    [
      'two encodings, the true one last',
      mail([file(['Content-Transfer-Encoding: 7bit', 'Content-Transfer-Encoding: base64'])]),
      [PDF],
    ],
    [
      'two encodings that both fit',
      mail([file(['Content-Transfer-Encoding: 7bit', 'Content-Transfer-Encoding: quoted-printable'], 'a=41')]),
      ['a=41', 'DAMAGED'],
    ],
    [
      "a list's second encoding on a body",
      mailOf(entity(['Content-Transfer-Encoding: quoted-printable', 'Content-Transfer-Encoding: 8bit'], 'a=41')),
      ['aA'],
    ],
    [
      'a lone CR in place of the empty line',
      mailOf(concat('Content-Type: multipart/mixed; boundary=b\r\n\r', delimited([FILE, HELLO], 'b'))),
      [PDF, 'hello'],
    ],
    ['an encoding behind a lone CR', mail([file(['X-A: b\rContent-Transfer-Encoding: base64'])]), [PDF]],
    ['a line that is no field above base64', mail([file(['Content-Transfer-Encoding: base64', 'no field'])]), [PDF]],
    [
      'a URL in place of the empty line',
      mail(['Content-Type: application/pdf\r\nContent-Transfer-Encoding: base64\r\nhttp://ab\r\nYWJj']),
      [`${Buffer.from('http//abYWJj', 'base64').toString('latin1')}`, 'DAMAGED'],
    ],
    ['a line that is no field above other content', mail([file(['no field'], 'a')]), ['no field\r\n\r\na', 'DAMAGED']],
    [
      'a part under a delimiter with a tail',
      mail([textPart(`a\r\n--b c\r\n${HELLO}`, 'text/html')], 'b'),
      [`a\r\n--b c\r\n${HELLO}`, ...FLAGGED],
    ],
    [
      'an indented field under a delimiter behind a lone CR',
      mail([textPart(`a\r--b\r\n ${HELLO}`, 'text/html')], 'b'),
      [`a\r--b\r\n ${HELLO}`, ...FLAGGED],
    ],
    ['a forwarded mail whose boundary extends the outer', mail([textPart(SIMPLE, 'message/rfc822')], 'i'), BOTH],
  ])('%s', (_, input, bodies) => expectBodies(input, bodies));
});

describe('text outside the parts', () => {
  test.each([
    ['a notice and a footer', around('This is MIME.\r\n', '____\r\nThe list <http://example.org/>\r\n'), ['hello']],
    ['a field that slipped below the headers', around('Content-Transfer-Encoding: 7bit\r\n\r\n', ''), ['hello']],
    ['much padding', around('', '\0\r\n'.repeat(40_000)), ['hello']],
    ['a uuencoded file in the preamble', around(CAT, ''), ['hello', 'Cat']],
    ['one in an inner epilogue', mail([concat(multipart([HELLO], 'c'), CAT), FILE]), [...BOTH, 'Cat']],
    ['a file under another boundary', around('', TWO_SETS[1]), [...BOTH, ...FLAGGED]],
    ['binary data', around('', '\x01\x02\x03\x04'.repeat(3)), ['hello', ...FLAGGED]],
    ['base64', around(`${base64(Buffer.alloc(1000))}\r\n`, ''), ['hello', ...FLAGGED]],
    ['a long text', around('', 'words\r\n'.repeat(10_000)), ['hello', ...FLAGGED]],
    [
      'a second file under the encoding x-uuencode',
      mail([file(['Content-Transfer-Encoding: x-uuencode'], CAT + CAT.replace('0V%T', '1&]G')), HELLO]),
      ['Cat', 'hello', 'Dog'],
    ],
  ])('%s', (_, input, bodies) => expectBodies(input, bodies));

  test.each([
    ['quoted-printable', (body) => body],
    ['base64', base64],
  ])('a long preamble hides no file of a multipart that is labelled as %s', async (encoding, encode) => {
    const fields = ['Content-Type: multipart/mixed; boundary=b', `Content-Transfer-Encoding: ${encoding}`];
    const body = concat('words\r\n'.repeat(10_000), delimited([entity(['Content-Type: image/png'], 'a=41')], 'b'));
    expect(await bodiesOf(mailOf(entity(fields, encode(body))))).toContain('a=41');
  });

  test('lines of dashes without end leave the next part whole', async () => {
    const dashes = '--\r\n'.repeat(60_000);
    const [text, ...rest] = await bodiesOf(mail([textPart(dashes), FILE]));
    expect([text === dashes, ...rest]).toEqual([true, PDF]);
  });
});

describe('several oddities at once', () => {
  const BASE64 = 'Content-Transfer-Encoding: base64';
  const QUOTED = 'Content-Transfer-Encoding: quoted-printable';
  const NAMED = 'Content-Type: application/pdf; name=a.pdf';
  const PREAMBLE = 'words\r\n'.repeat(10_000);

  test.each([
    [
      'a "From " line in place of the empty line',
      mail([concat(`Content-Type: application/pdf\r\n${BASE64}\r\nFrom x\r\n`, DIGITS), HELLO]),
    ],
    ['dashes under the late end of broken headers', mail([file([BASE64, 'junk'], `--\r\n${DIGITS}`)])],
    ['a few more digits under a rule', mail([file([BASE64], 'QUI=\r\n----\r\n*tfah\r\n*RoM=')])],
    ['a broken field straight above base64', mail([concat(`${NAMED}\r\n${BASE64}\r\n: x\r\n`, DIGITS)])],
    ['base64 among the fields', mail([file([BASE64, 'From x', DIGITS.trim()], '')])],
    ['fields behind form feeds', mail([concat(`\f${NAMED}\r\n\f${BASE64}\r\n\r\n`, DIGITS)])],
    ['data under a line of blanks', mail([file([BASE64, ' ', 'QUJD QUJD'], 'QUJD')])],
    ['a long line among broken headers', mail([file([QUOTED, ': x', 'junk '.repeat(2000)], '=41')])],
    [
      'a second type that names a file',
      mail([concat(`Content-Type: text/html\r\n${NAMED}\r\n${QUOTED}\r\n`, '\r=41')]),
    ],
    [
      'indented headers with a comment',
      mail([concat(` ${NAMED}\r\n`, QUOTED.replace(':', ': (7bit)'), `\r\n\r\n${'=41'.repeat(9)}`)]),
    ],
    ['dashes among broken headers', mail([file([QUOTED, ': x', '--'], '=41')])],
    [
      'headers that run into a delimiter with endless blanks',
      mail([concat('Content-Type: application/pdf\r\n \r\n=41=42\r\n', `--b${' '.repeat(3000)}\r\n`, HELLO)]),
    ],
    [
      'plain parts under a multipart that is labelled as base64',
      mailOf(
        entity(
          [BASE64, 'Content-Type: multipart/mixed; boundary=b'],
          concat(PREAMBLE, '--b --\r\n', delimited([file([], 'the file')], 'b')),
        ),
      ),
    ],
  ])('%s flag the mail', async (_, input) => {
    expect(await bodiesOf(input, { filename: 'a.eml' })).toContain('DAMAGED');
  });

  test('an encoding in an encoded word behind a lone CR is found', () =>
    expectBodies(mail([file(['X: y\rContent-Transfer-Encoding: =?utf-8?q?base64?='])]), [PDF]));

  test('so is one that is folded after a quote', () =>
    expectBodies(mail([file(['X: y\rContent-Transfer-Encoding: "\r\n base64"'])]), [PDF]));

  test('a footer that ends in a URL with padding is no data', () =>
    expectBodies(mail([file([BASE64], 'QUI=\r\n-- \r\nhttp://example.com/?id=ab==')]), ['AB']));

  test('base64 in short lines behind a mark is not taken for markup', async () => {
    const text = 'A file whose last line of base64 has its padding.';
    const digits = Buffer.from(text).toString('base64');
    await expectBodies(mail([file([BASE64], `<!${digits.slice(0, 8)} \r\n${digits.slice(8)}`)]), [text]);
  });

  test('a boundary that is guessed past a long preamble gives one answer from any chunks', async () => {
    const inner = entity(['Content-Type: multipart/mixed; boundary=y'], concat(PREAMBLE, delimited([FILE], 'y')));
    const input = withTypes(['multipart/mixed; boundary=x'], 'x\r', delimited([inner, HELLO], 'x'));
    expect(await bodiesOf(chunked(input, 278))).toEqual(await bodiesOf(input));
  });

  test('an empty part whose headers end at the next delimiter is sound', () =>
    expectBodies(mail([Buffer.from('Content-Type: application/pdf'), HELLO]), ['', 'hello']));
});
