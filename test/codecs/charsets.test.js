import { expect, test } from 'vitest';
import { attachment, latin1, mail } from '../support/build.js';
import { onlyPart } from '../support/walk.js';

test.each([
  ['a byte order mark beats the label', 'iso-8859-1', '\xff\xfe\xe4\0', 'ä'],
  ['a UTF-8 mark is dropped', 'utf-8', '\xef\xbb\xbfa', 'a'],
  ['the label', 'koi8-r', '\xc4\xc1', 'да'],
  ['Latin-1 is windows-1252', 'iso-8859-1', '\x93\x80\x94', '“€”'],
  ['ISO-2022-JP', 'csISO2022JP', '\x1b$B$"\x1b(B', 'あ'],
  ['UTF-8 under no useful label', 'us-ascii', '\xc3\xa4', 'ä'],
  ['windows-1252 last', 'nonsense', '\x80', '€'],
])('text(): %s', async (_, charset, bytes, text) => {
  expect((await onlyPart(mail([attachment('a.txt', latin1(bytes), `text/plain; charset=${charset}`)]))).text()).toBe(
    text,
  );
});
