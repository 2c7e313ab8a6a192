import { expect, test } from 'vitest';
import { concat, fields } from '../../support/build.js';
import { doc, ole1, packaged, rtfObject, rtfWith } from '../../support/office.js';
import { compoundFile } from '../../support/outlook.js';
import { listing, onlyPart } from '../../support/walk.js';

const options = { documents: true };
const inside = async (input) => (await listing(Buffer.from(input), options)).slice(1);
const OBJECT = ole1('Package', packaged({ name: 'a.txt', content: 'alpha' }));
const DIGITS = OBJECT.toString('hex');

test.each([
  ['spaces and other characters', DIGITS.replace(/./g, '$& ;\n')],
  ['groups', DIGITS.replace(/.../g, '{$&}')],
  ['groups that are ignored', DIGITS.replace(/.../g, '$&{\\*\\x 11{22}}{\\comment 33}')],
  ['control words', DIGITS.replace(/.../g, '$&\\abc12 ')],
  ['escapes, which drop an odd digit', DIGITS.replace(/../g, "$&f\\'11")],
  ['binary data', `\\bin2 \x01\x05${DIGITS.slice(4)}`],
])('an object is found among %s', async (_, digits) => {
  expect(await inside(`{\\rtf1 ${rtfObject(digits)}}`)).toEqual([['a.txt', 'alpha']]);
});

test('a short header and an object after the end hide nothing', async () => {
  expect(await inside(`{\\rt }${rtfObject(DIGITS)}`)).toEqual([['a.txt', 'alpha']]);
});

test('a document arrives as it is, and so does the data of any other program', async () => {
  expect(await inside(rtfWith(ole1('Word.Document.8', doc({})), ole1('Other', 'plain text')))).toEqual([
    ['part-1.doc', doc({}).toString('latin1')],
    ['part-2.txt', 'plain text'],
  ]);
});

test("Outlook's attachment has its name", async () => {
  const names = ['A~1.CSV', 'ä list.csv', 'ä list.csv'].map((name) =>
    concat(fields(1, name.length), Buffer.from(name, 'utf16le')),
  );
  const AttachDesc = concat(fields(4, 0x203), '\x01a\x01a\x01a\x01a', Buffer.alloc(24), names);
  const object = compoundFile({ AttachDesc, AttachContents: '1,2', AttachPres: 'icon' });
  expect(await inside(rtfWith(ole1('Outlook.FileAttach', object)))).toEqual([['ä list.csv', '1,2']]);
});

test.each([
  ['a link', rtfWith(concat(fields(4, 0x501, 4, 1, 4, 2), 'W\0'))],
  ['a brace in binary data', '{\\rtf1 {\\pict\\bin10 {\\objdata }}'],
  ['a brace too few', '{\\rtf1 {{text}}'],
])('%s is no file and no fault', async (_, rtf) => {
  expect(await onlyPart(Buffer.from(rtf), options)).toMatchObject({ error: undefined, isOpened: false });
});

test('a cut flags the file that it spoils, or else the document', async () => {
  const rtf = `{\\rtf1 ${rtfObject(DIGITS)}}`;
  expect(await inside(rtf.slice(0, rtf.indexOf('706861')))).toEqual([['a.txt', 'al', 'TRUNCATED']]);
  expect((await onlyPart(Buffer.from('{\\rtf1 text'), options)).error.code).toBe('TRUNCATED');
});

test('an object with a broken header arrives flagged', async () => {
  expect(await inside(rtfWith(concat(fields(4, 0x501, 4, 2, 4, 99), 'data')))).toEqual([
    ['part-1.bin', expect.stringContaining('data'), 'DAMAGED'],
  ]);
});
