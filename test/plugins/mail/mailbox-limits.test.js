import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { concat, mailOf, mbox, textPart } from '../../support/build.js';
import { hostile } from '../../support/hostile/mailboxes.js';
import { chunked, textsOf } from '../../support/walk.js';

test.each([
  ['a mailbox of lines that start with From', 'cutting a mailbox'],
  ['a mailbox of quoted From lines', 'cutting a mailbox'],
  ['an MMDF mailbox of false marks', 'cutting a mailbox'],
  ['BinHex blocks that are empty', 'finding encoded files'],
  ['tiny uuencoded files', 'finding encoded files', 20_000],
  ['a uuencoded file of short lines', 'decoding the uuencoded file'],
  ['AppleSingle files of 65,535 entries', 'AppleSingle'],
])('%s: the work is charged', async (name, what, bytes = 200_000) => {
  const walk = new MimeExpander({ limits: { maxWork: 4000 } }).walk(hostile[name](bytes).input);
  await expect(walk).rejects.toMatchObject({ code: 'LIMIT', message: expect.stringContaining(what) });
});

test('a mail is charged for long fields of addresses, and a walk that does not read them is not', async () => {
  const input = concat(`Cc: ${'a '.repeat(20_000)}\r\n`, mailOf(textPart('x')));
  const expander = new MimeExpander({ limits: { maxWork: 4000 } });
  await expect(expander.mail(input)).rejects.toMatchObject({
    code: 'LIMIT',
    message: expect.stringContaining('addresses'),
  });
  expect(await expander.walk(input)).toBe(1);
});

test.each([1999, 2000, 2001, 4000, 4500])('a mail of %i quoted From lines arrives whole', async (count) => {
  const input = mbox([mailOf(textPart('>From a\r\n'.repeat(count))), mailOf(textPart('b\r\n'))]);
  for (const form of [input, chunked(input, 5000)])
    expect(await textsOf(form)).toEqual(['From a\r\n'.repeat(count), 'b\r\n']);
});

test('a mail of many false marks of MMDF arrives whole', async () => {
  const text = 'a\n\x01\x01\x01\x01x\n'.repeat(4500);
  const input = [text, 'b\n'].map((body) => `\x01\x01\x01\x01\n${mailOf(textPart(body))}\x01\x01\x01\x01\n`).join('');
  expect(await textsOf(input)).toEqual([text, 'b\n']);
});
