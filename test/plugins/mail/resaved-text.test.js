import { describe, expect, test } from 'vitest';
import { attachment, latin1, mail, mailOf, textPart } from '../../support/build.js';
import { chunked, partsOf } from '../../support/walk.js';

const CONTENT = 'A file that is long enough to fill more than one line of uuencode.';
// Written by Python's `binascii.b2a_uu`.
const UUENCODED = `begin 644 a.txt
M02!F:6QE('1H870@:7,@;&]N9R!E;F]U9V@@=&\\@9FEL;"!M;W)E('1H86X@
5;VYE(&QI;F4@;V8@=75E;F-O9&4N
\`
end
`;
const AS_BASE64 = `begin-base64 644 b.txt\n${Buffer.from(CONTENT).toString('base64')}\n====\n`;

const RESAVINGS = {
  'CR line ends': (text) => text.replace(/\r?\n/g, '\r'),
  'CRLF line ends': (text) => text.replace(/\r?\n/g, '\r\n'),
  'blanks at the ends of lines': (text) => text.replace(/(?<=\S)\r?\n/g, ' \n'),
};

describe.each(Object.entries(RESAVINGS))('with %s', (_, resave) => {
  test.each([
    ['a file of two encoded files', UUENCODED + AS_BASE64, ['a.txt', 'b.txt']],
    ['a body with two encoded files', mailOf(textPart(`Here:\n\n${UUENCODED}${AS_BASE64}`)), ['a.txt', 'b.txt']],
    ['a bounce', mailOf(textPart(`It failed.\n\n${mail([attachment('c.txt', CONTENT)], 'inner')}`)), ['c.txt']],
  ])('%s gives the same files', async (_, text, names) => {
    const input = latin1(resave(`${text}`));
    for (const each of [input, chunked(input, 1)]) {
      const found = (await partsOf(each)).filter(({ role }) => role !== 'body');
      expect(found.map((part) => [part.filename, part.error?.code ?? part.text()])).toEqual(
        names.map((name) => [name, CONTENT]),
      );
    }
  });
});
