// A test for each row of the table of ambiguities, beside the nearest mail that needs no flag.
import { describe, expect, test } from 'vitest';
import { base64, concat, delimited, entity, mail, mailOf, textPart } from '../../support/build.js';
import { FILE, HELLO, SIMPLE } from '../../support/samples.js';
import { chunked, partsOf } from '../../support/walk.js';

const BASE64 = 'Content-Transfer-Encoding: base64';
const QUOTED = 'Content-Transfer-Encoding: quoted-printable';
const file = (fields, body) => mail([entity(['Content-Type: application/pdf', ...fields], body)]);
const digits = (body) => file([BASE64], body);
const footer = (text) => digits(`YQ==\r\nThe list\r\n${text}`);
const epilogue = (text) => concat(mail([HELLO], 'b'), text);
/** A picture whose bytes are a part under another boundary. */
const hiding = (fields, body = delimited([FILE], 'y')) => mail([entity(['Content-Type: image/png', ...fields], body)]);
const underTwoBoundaries = (part) =>
  mailOf(entity(['Content-Type: multipart/mixed; boundary=x; boundary=y'], delimited([part], 'x')));

/** A long field comes first, so that a stream has not all arrived when the parts are read. */
async function errorsOf(input) {
  const read = async (source) =>
    (await partsOf(source, {}, { filename: 'a.eml' })).flatMap(({ error }) =>
      error ? [{ code: error.code, reason: error.reason, message: error.message }] : [],
    );
  const errors = await read(input);
  expect(await read(chunked(concat(`X-Long: ${'x'.repeat(65_500)}\r\n`, input), 65_536, 211))).toEqual(errors);
  return errors;
}

const BYTES = 'readers differ on its bytes';
const STRUCTURE = 'can be read in two ways';
const FOOTER = 'data after the end of its base64';

describe.each([
  ['rivalEncodings', BYTES, file(['Content-Transfer-Encoding: 7bit', QUOTED], 'a=41'), file([QUOTED, QUOTED], 'a=41')],
  ['dataAmongFields', BYTES, file([BASE64, ' ', 'QUJD QUJD'], 'QUJD'), file([BASE64, ' ', 'X-A: b'], 'QUJD')],
  ['dataAmongFields, as a name', BYTES, file([`${'QUJD'.repeat(6)}+:`], 'a'), file([`${'QUJD'.repeat(6)}:`], 'a')],
  ['laterStart', BYTES, file(['no field'], 'a'), mail(['Content-Type: application/pdf\r\nno field\r\na'])],
  ['rivalTypes', STRUCTURE, hiding(['Content-Type: image/gif']), hiding([])],
  [
    'unendedHeader',
    STRUCTURE,
    mail([`Content-Type: image/png\r\n.\r\n.${' '.repeat(900)}\r\n`.concat(`${'.\r\n'.repeat(3000)}${BASE64}`)]),
    mail([`Content-Type: image/png\r\n\r\n${'.\r\n'.repeat(3000)}${BASE64}`]),
  ],
  ['unclearBoundary', STRUCTURE, hiding(['X-A: boundary=y']), hiding(['X-A: y'])],
  [
    'plainTextInEncodedMultipart',
    'goes on in plain text',
    mailOf(
      entity(
        [BASE64, 'Content-Type: multipart/mixed; boundary=b'],
        `${base64(delimited([HELLO], 'b'))}\r\n\r\nThe end`,
      ),
    ),
    mailOf(entity([BASE64, 'Content-Type: multipart/mixed; boundary=b'], base64(delimited([HELLO], 'b')))),
  ],
  [
    'fileWithAmbiguousBytes',
    BYTES,
    mailOf(entity([QUOTED, 'Content-Transfer-Encoding: 8bit', 'X-A: b; name=a.pdf'], 'a=41')),
    mailOf(entity([QUOTED, 'Content-Transfer-Encoding: 8bit'], 'a=41')),
  ],
  ['strayPadding', 'stray padding', digits('YWJ=ZGVm'), digits('YWI=ZGVm')],
  ['fieldsAmidDigits', 'fields of another part', digits('YWJj\r\nType: image/pn'), digits('YWJj\r\nType: imagepng')],
  ['fieldsAmidDigits, by many colons', 'other text', digits('YWJj:'.repeat(1001)), digits('YWJj:'.repeat(1000))],
  ['dataInFooter, by its length', FOOTER, footer('word '.repeat(2100)), footer('word '.repeat(2000))],
  ['dataInFooter, by a long word', FOOTER, footer('a'.repeat(73)), footer('a'.repeat(72))],
  ['dataInFooter, by mixed letters', FOOTER, footer('q8vEjR'), footer('an iPhone or an iPad of the members')],
  [
    'dataInFooter, by many mixed letters amid prose',
    FOOTER,
    footer('an iPhone of the members '.repeat(151)),
    footer('an iPhone of the members '.repeat(150)),
  ],
  ['strayMarks', 'stray marks', digits('YWJj*\r\nZG-VmYQ'), digits('YWJj*\r\nZG-Vm')],
  ['twoAlphabets', 'two alphabets', digits(`${'-_-_'.repeat(40)}\r\n+/+/`), digits(`${'-_-_'.repeat(40)}\r\nYWJj`)],
  [
    'nearDelimiter',
    'only some readers take for a delimiter',
    mail([textPart(`a\r\n--b c\r\n${HELLO}`, 'text/html')], 'b'),
    mail([textPart(`a\r\n--bc\r\n${HELLO}`, 'text/html')], 'b'),
  ],
  [
    'partAfterClosing',
    'after the closing delimiter',
    epilogue(delimited([HELLO], 'b')),
    epilogue('--b\r\nThe list\r\n'),
  ],
  ['partOutside', 'outside the delimiters', epilogue(delimited([FILE], 'y')), epilogue(delimited([HELLO], 'y'))],
  ['dataOutside', 'data stands outside', epilogue('\x01'.repeat(9)), epilogue('\x01'.repeat(8))],
  ['longTextOutside', 'a long text', epilogue('words\r\n'.repeat(10_000)), epilogue('words\r\n'.repeat(9000))],
  ['filesInOtherReading, by a label', STRUCTURE, hiding(['X: boundary=y'], BASE64), hiding(['X: boundary=y'], QUOTED)],
  [
    'filesInOtherReading, by its length',
    STRUCTURE,
    hiding(['X: boundary=y'], `Content-ID: a\r\n${'words\r\n'.repeat(10_000)}`),
    hiding(['X: boundary=y'], `Content-ID: a\r\n${'words\r\n'.repeat(9000)}`),
  ],
  [
    'filesInOtherReading, unless the part is a mail that is opened',
    STRUCTURE,
    underTwoBoundaries(textPart(SIMPLE, 'message/rfc822; boundary=in')),
    underTwoBoundaries(textPart(SIMPLE, 'message/rfc822')),
  ],
  [
    'filesInOtherReading, unless the part is a multipart that is opened',
    STRUCTURE,
    underTwoBoundaries(entity(['Content-Type: image/png', BASE64], base64(delimited([FILE], 'z')))),
    underTwoBoundaries(entity(['Content-Type: multipart/mixed; boundary=z', BASE64], base64(delimited([FILE], 'z')))),
  ],
])('%s', (_, problem, flagged, sound) => {
  test('is flagged', async () => {
    const error = { code: 'DAMAGED', reason: 'ambiguous', message: expect.stringContaining(problem) };
    expect(await errorsOf(flagged)).toContainEqual(error);
  });

  test('its neighbour is not', async () => {
    expect(await errorsOf(sound)).toEqual([]);
  });
});

describe('the other reasons', () => {
  const open = (part) => mail([part], 'b').subarray(0, -'\r\n--b--\r\n'.length);

  test.each([
    ['whole base64 and no closing delimiter', open(FILE), 'TRUNCATED', 'unclosed'],
    ['text and no closing delimiter', open(HELLO), 'TRUNCATED', 'unclosed'],
    ['a cut inside a group of base64', open(entity([BASE64], 'YWJjZG')), 'TRUNCATED', undefined],
    ['a cut inside the headers of a part', open('Content-Type: text/pl'), 'TRUNCATED', undefined],
    ['a missing digit', digits('YWJjZ'), 'DAMAGED', undefined],
    ['one piece of a mail', mailOf(textPart('a', 'message/partial; number=1')), 'UNSUPPORTED', 'absent'],
  ])('%s', async (_, input, code, reason) => {
    expect(await errorsOf(input)).toEqual([{ code, reason, message: expect.any(String) }]);
  });
});
