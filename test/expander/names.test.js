import { expect, test } from 'vitest';
import { zip } from '../support/build.js';
import { onlyPart } from '../support/walk.js';

test.each([
  ['../../etc/passwd', 'etc/passwd'],
  ['/abs/./a', 'abs/a'],
  ['C:\\Windows\\a.ini', 'Windows/a.ini'],
  ['\\\\host\\share\\a', 'host/share/a'],
  ['a.txt:stream', 'a.txt_stream'],
  ['nul/CON.txt', '_nul/_CON.txt'],
  ['com1 .tar.gz', '_com1 .tar.gz'],
  ['console.log', 'console.log'],
  ['a. . ', 'a'],
  ['.profile', '.profile'],
  ['..', 'part-1.txt'],
  ['gpj.\u202eexe', 'gpj._exe'],
  ['a\x1b[2J\0\n\x9b.txt', 'a_[2J___.txt'],
  [`${'é'.repeat(300)}.pdf`, `${'é'.repeat(125)}.pdf`],
])('%j is made safe', async (name, path) => {
  expect(await onlyPart(zip([{ name, content: 'x', flags: 0x800 }]))).toMatchObject({
    path,
    filename: path.split('/').pop(),
    originalName: name,
  });
});
