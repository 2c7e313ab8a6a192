import iconv from 'iconv-lite';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { concat, latin1, mailOf } from '../support/build.js';
import { onlyPart } from '../support/walk.js';

const COPIES = 30_001;
const encoded = (charset, text) => [charset, iconv.encode(text, charset), text];

// Each unit has an odd length, so that the cuts between pieces fall inside characters and escapes.
test.each([
  encoded('utf-8', 'é日😀'),
  encoded('windows-1252', '€é!'),
  encoded('shift_jis', '日本語!'),
  encoded('gb18030', '中😀!'),
  encoded('utf-7', 'a é日本 '),
  ['iso-2022-jp', latin1('\x1b$BF|K\\\x1b(B!'), '日本!'],
  ['iso-2022-kr', latin1('\x0eGQ\x0f!'), '한!'],
  ['hz-gb-2312', latin1('~{VPND~}~~!~\n'), '中文~!'],
])('a long text in %s is whole', async (charset, unit, text) => {
  const content = Buffer.alloc(unit.length * COPIES, unit);
  const input = mailOf(concat(`Content-Type: text/plain; charset=${charset}\r\n\r\n`, content));
  const expected = text.repeat(COPIES);
  expect((await onlyPart(input)).text() === expected).toBe(true);
  expect((await new MimeExpander().mail(input)).text === expected).toBe(true);
});

test('UTF-8 under another label is known by characters that lie far in', async () => {
  const text = `${'a'.repeat(200_000)}日本語`;
  const part = await onlyPart(mailOf(concat('Content-Type: text/plain; charset=gb2312\r\n\r\n', text)));
  expect(part.text().slice(-4)).toBe('a日本語');
});

test('a rule that is drawn with one 8-bit character does not decide the charset of a body', async () => {
  const text = `Başvurunuz alındı, teşekkür ederiz.\r\n${'ÿ'.repeat(70)}\r\n`;
  const input = mailOf(concat('\r\n', iconv.encode(text, 'cp1254')));
  expect((await new MimeExpander().mail(input)).text).toBe(text);
});

test('a text that is too long for a string gives LIMIT', async () => {
  const input = Buffer.alloc(2 ** 29 + 100, 'a');
  input.write('Content-Type: text/plain\r\n\r\n');
  const part = await onlyPart(input, { limits: { maxPartBytes: input.length } });
  expect(() => part.text()).toThrow(
    expect.objectContaining({ code: 'LIMIT', message: expect.stringMatching(/too long/) }),
  );
}, 60_000);
