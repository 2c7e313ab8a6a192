import { expect, test } from 'vitest';
import { attachment, mail, mailOf, textPart } from '../../support/build.js';
import { bodiesOf, listing } from '../../support/walk.js';

const UU = 'begin 644 a.txt\n%86QP:&$`\n`\nend\n';
const FULL_LINE = `M${'86%A'.repeat(15)}\n`;

test.each([
  ['no name', UU, undefined],
  ['the name of a text', UU, 'notes.txt'],
  ['a byte order mark and CRLF', `\ufeff${UU.replaceAll('\n', '\r\n')}`, undefined],
])('a uuencoded file with %s opens', async (_, text, filename) => {
  expect(await listing(text, {}, { filename })).toEqual([['a.txt', 'alpha']]);
});

test('one that is attached takes the place of its attachment, and a body stays whole beside it', async () => {
  expect(await listing(mail([attachment('x.uu', UU, 'text/plain')]))).toEqual([['a.txt', 'alpha']]);
  expect(await bodiesOf(mailOf(textPart(UU)))).toEqual([UU, 'alpha']);
});

test('the text around the files arrives too', async () => {
  expect(await bodiesOf(`Hello\n${UU}and\n${UU}`, { filename: 'x.uue' })).toEqual([
    'Hello\n',
    'alpha',
    '\nand\n',
    'alpha',
  ]);
});

test.each([
  ['is cut', `begin 644 a\n${FULL_LINE}`, ['TRUNCATED']],
  ['has a line that is not encoded', `begin 644 a\n${FULL_LINE}oops\n${FULL_LINE}end\n`, ['DAMAGED']],
  ['has a line that only starts as its end', `begin 644 a\n${FULL_LINE}endless\n${FULL_LINE}end\n`, ['DAMAGED']],
  ['lacks its end before the next', `begin 644 a\n${FULL_LINE}${UU}`, ['DAMAGED', 'alpha']],
])('one that %s is flagged', async (_, text, rest) => {
  expect(await bodiesOf(text)).toEqual(['a'.repeat(45), ...rest]);
});

test.each([
  ['begin 644 days before the launch\nMAKE A PLAN\nand then\nend\n', 'plan.uu'],
  [`This is how it looks:\n${UU}`, 'manual.txt'],
])('prose stays whole', async (text, filename) => {
  expect(await listing(text, {}, { filename })).toEqual([[filename, text]]);
});
