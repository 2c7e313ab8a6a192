import { expect, test } from 'vitest';
import { attachment, entity, latin1, mail } from '../support/build.js';
import { onlyPart } from '../support/walk.js';

test.each([
  ['a byte order mark beats the label', 'iso-8859-1', '\xff\xfe\xe4\0', 'ä'],
  ['a UTF-8 mark is dropped', 'utf-8', '\xef\xbb\xbfa', 'a'],
  ['the label', 'koi8-r', '\xc4\xc1', 'да'],
  ['Latin-1 is windows-1252', 'iso-8859-1', '\x93\x80\x94', '“€”'],
  ['ISO-2022-JP', 'csISO2022JP', '\x1b$B$"\x1b(B', 'あ'],
  ['UTF-8 under no useful label', 'us-ascii', '\xc3\xa4', 'ä'],
  ['Latin-5 is windows-1254', 'latin5', '\x80\xfd', '€ı'],
  ['TIS-620 is windows-874', 'tis-620', '\x85\xa1', '…ก'],
  ['GB2312 is GB18030', 'gb2312', '\xe9\x46\x81\x30\x8a\x31', '镕ä'],
  ['KS C 5601 is code page 949', 'ks_c_5601-1987', '\x8c\x63', '똠'],
  ['Shift JIS is code page 932', 'x-sjis', '\x87\x40', '①'],
  ['a label with the year of its standard', '"ISO_8859-5:1988"', '\xd4\xd0', 'да'],
  ['logical Hebrew', 'iso-8859-8-i', '\xe0', 'א'],
  ['a code page by its number', 'cp-852', '\x88', 'ł'],
  ['Mac Roman', 'x-mac-roman', '\x8a', 'ä'],
  ['Mac Cyrillic', 'x-mac-cyrillic', '\x80\xdf', 'Ая'],
  ['Mac Central European', 'x-mac-ce', '\xb8', 'ł'],
  ['UTF-7', 'unicode-1-1-utf-7', 'Gr+APw-n', 'Grün'],
  ['UTF-8 under the label of Latin-1', 'iso-8859-1', 'Gr\xc3\xbc\xc3\x9fe', 'Grüße'],
  ['UTF-8 under the label of GB2312', 'gb2312', '\xe5\x8f\x91\xe7\xa5\xa8', '发票'],
  ['GB2312 that is UTF-8 by chance', 'gb2312', '\xcd\xbc\xc6\xac', '图片'],
  ['Latin-1 under the label of UTF-8', 'utf-8', 'Gr\xfc\xdfe', 'Grüße'],
  ['ISO-2022-JP under no useful label', 'us-ascii', '\x1b$B$"\x1b(B', 'あ'],
  ['ISO-2022-JP with the additions of Windows', 'iso-2022-jp', '\x1b$B-!\x1b(I1\x1b(B', '①ｱ'],
  ['ISO-2022-KR', 'iso-2022-kr', '\x1b$)Ca\x0e0!\x0fb', 'a가b'],
  ['ISO-2022-KR under no useful label', 'us-ascii', '\x1b$)C\x0e0!\x0f', '가'],
  ['HZ', 'hz-gb-2312', 'a~{VPND~}b', 'a中文b'],
  ['windows-1252 last', 'nonsense', '\x80', '€'],
])('text(): %s', async (_, charset, bytes, text) => {
  expect((await onlyPart(mail([attachment('a.txt', latin1(bytes), `text/plain; charset=${charset}`)]))).text()).toBe(
    text,
  );
});

test.each([
  ['text/html', '<html><head><meta charset="windows-1251">', 'д'],
  ['text/html', '<META HTTP-EQUIV="Content-Type" CONTENT="text/html; charset=iso-8859-7">', 'δ'],
  ['text/html', '<!-- <meta charset=koi8-r> --><meta charset=windows-1251>', 'д'],
  ['text/html', '<meta charset=utf-16>', 'ä'],
  ['text/html; charset=iso-8859-7', '<meta charset=windows-1251>', 'δ'],
  ['application/xml', '<?xml version="1.0" encoding="windows-1251"?><a>', 'д'],
  ['text/plain', 'Write <meta charset=windows-1251> there.', 'ä'],
])('text() of %s that begins with %s reads 0xE4 as %s', async (type, opening, letter) => {
  const part = await onlyPart(mail([entity([`Content-Type: ${type}`], latin1(`${opening}\xe4`))]));
  expect(part.text()).toBe(opening + letter);
});
