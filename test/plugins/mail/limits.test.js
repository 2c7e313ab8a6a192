import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { attachment, entity, latin1, mail, textPart } from '../../support/build.js';
import { hostile } from '../../support/hostile/mime.js';
import { partsOf } from '../../support/walk.js';

const limits = { maxWork: 5000 };

test.each([
  ['part headers of tiny fields', 'reading header blocks'],
  ['part headers of broken lines', 'reading header blocks'],
  ['types of many parameters', 'reading header blocks'],
  ['file names of many escapes', 'reading header blocks'],
  ['file names of many folds', 'reading header blocks'],
  ['encodings of endless blanks', 'reading header blocks'],
  ['encodings that are stated over and over', 'reading header blocks'],
  ['part headers of 8-bit lines', 'charset'],
  ['lines of dashes', 'searching a mail for delimiters'],
  ['dashes amid a line', 'searching a mail for delimiters'],
  ['delimiters that enclose nothing', /header blocks|delimiters/],
  ['multiparts that hold nothing', /header blocks|delimiters/],
  ['epilogues that are nearly base64', 'judging the text'],
  ['base64 that is padded after each byte', 'decoding base64'],
  ['base64 with a blank on each line', 'decoding base64'],
  ['prose of false begin lines', 'searching a text for files'],
  ['prose of fields', 'searching a text for files'],
  ['signed multiparts without end', /signed parts|header blocks|delimiters/],
])('%s: the work is charged', async (name, what) => {
  const { input, options } = hostile[name](200_000);
  const walk = new MimeExpander({ ...options, limits }).walk(input);
  await expect(walk).rejects.toMatchObject({ code: 'LIMIT', message: expect.stringMatching(what) });
});

test('an honest mail of the same size is read within that limit', async () => {
  const files = Array.from({ length: 20 }, (_, index) => attachment(`${index}.bin`, Buffer.alloc(10_000, index + 1)));
  expect(await partsOf(mail([textPart('words\r\n'.repeat(3000)), ...files]), { limits })).toHaveLength(21);
});

test('parts with the same 8-bit words have their charset judged once', async () => {
  const part = entity([latin1('Content-Description: \xcf\xf0\xe8\xe2\xe5\xf2, \xe4\xf0\xf3\xe3')], 'x');
  const parts = await partsOf(mail(Array(400).fill(part)), { limits: { maxWork: 20_000 } });
  expect(parts[399].headers.get('content-description')).toBe('Привет, друг');
});
