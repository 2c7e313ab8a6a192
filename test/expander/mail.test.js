import { gzipSync } from 'node:zlib';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import {
  attachment,
  base64,
  concat,
  entity,
  files,
  mail,
  mailOf,
  mbox,
  multipart,
  textPart,
  zip,
} from '../support/build.js';
import { chunked, collect, fixture } from '../support/walk.js';

const GIF = Buffer.from('R0lGODlhAQABAAAAACw=', 'base64');
const HTML = '<img src="cid:logo@example.com"><img src="cid:other">';
const FOOTER = '\n<div style="white-space: pre-wrap">footer</div>';
const logo = entity(
  ['Content-Type: image/gif', 'Content-ID: <logo@example.com>', 'Content-Transfer-Encoding: base64'],
  base64(GIF),
);
const forwarded = entity(
  ['Content-Type: message/rfc822'],
  concat('Subject: Inner\r\nFrom: a@example.com\r\n', multipart([textPart('inner'), attachment('c.txt', 'c')], 'i')),
);
const FULL = mail([
  multipart([textPart('plain'), multipart([textPart(HTML, 'text/html'), logo], 'r', 'related')], 'a', 'alternative'),
  attachment('x.zip', zip(files({ 'b.txt': 'b' }))),
  forwarded,
  textPart('footer'),
]);
const numbered = (number) => concat(`From: a@example.com\r\nSubject: ${number}\r\n`, textPart(`text ${number}\r\n`));
const read = (input, options) => new MimeExpander(options).mail(input);
const names = (parts) => parts.map(({ filename }) => filename);

describe('mail', () => {
  test('gives the envelope, its own bodies, and the files by role', async () => {
    const found = await read(FULL);
    expect(found).toMatchObject({
      subject: 'Sample',
      from: { address: 'sender@example.com' },
      text: 'plain\nfooter',
      html: HTML + FOOTER,
    });
    expect(found).toMatchObject({ cc: [], bcc: [], replyTo: [], references: [], errors: [] });
    expect([names(found.attachments), found.inline.map(({ body }) => body)]).toEqual([['b.txt', 'c.txt'], [GIF]]);
    expect(found.parts.find(({ body }) => `${body}` === 'inner')).toMatchObject({
      role: 'body',
      message: { subject: 'Inner' },
    });
  });

  test('htmlWithImages fills in the pictures that are there', async () => {
    expect((await read(FULL)).htmlWithImages()).toBe(
      `<img src="data:image/gif;base64,R0lGODlhAQABAAAAACw="><img src="cid:other">${FOOTER}`,
    );
    expect((await read(numbered(1))).htmlWithImages()).toBeUndefined();
  });

  test.each([
    ['a stream', () => chunked(FULL, 5)],
    ['a From line above it', () => mbox([FULL])],
    ['an emlx', () => concat(`${FULL.length}\n`, FULL)],
    ['a gzip', () => gzipSync(FULL)],
  ])('depth counts from the mail, in %s', async (_, make) => {
    const found = await read(make(), { depth: 1 });
    expect([found.text, found.attachments.map(({ type }) => type)]).toEqual([
      'plain\nfooter',
      ['application/zip', 'message/rfc822'],
    ]);
  });

  test.each([
    ['format=flowed', 'one \r\ntwo\r\n> a \r\n> b\r\n >c\r\n-- \r\nme', 'one two\r\n> a b\r\n>c\r\n-- \r\nme'],
    ['format=flowed; delsp=yes', 'Donau \r\ndampf', 'Donaudampf'],
    ['format=fixed', 'one \r\ntwo', 'one \r\ntwo'],
  ])('%s', async (parameters, stored, text) => {
    expect((await read(mailOf(textPart(stored, `text/plain; ${parameters}`)))).text).toBe(text);
  });

  test('needs no label, and few fields', async () => {
    expect(await read('Subject: hi\n\nthere')).toMatchObject({ subject: 'hi', text: 'there', html: undefined });
  });

  test('lists what is flagged', async () => {
    const { errors } = await read(mail([attachment('x.zip', zip([{ name: 'a', content: 'a', crc: 1 }]))]));
    expect(errors).toMatchObject([{ code: 'DAMAGED', path: 'x.zip/a' }]);
  });

  test.each([
    ['an archive of files', fixture('gnu.tar'), /no mail.*walk/],
    ['prose', 'Nothing here is a field.\n', /no mail.*walk/],
    ['nothing', '', /no mail.*walk/],
    ['two mails', mbox([numbered(1), numbered(2)]), /several.*mails/],
  ])('refuses %s', async (_, input, message) => {
    await expect(read(input)).rejects.toMatchObject({ code: 'UNSUPPORTED', message: expect.stringMatching(message) });
  });
});

describe('mails', () => {
  const subjectsIn = async (input) => (await collect(new MimeExpander().mails(input))).map(({ subject }) => subject);

  test('gives each outermost mail once', async () => {
    expect(await subjectsIn(mbox([numbered(1), FULL, numbered(2)]))).toEqual(['1', 'Sample', '2']);
    const archive = zip(
      files({ 'a.eml': numbered(1), 'notes.txt': 'x', 'old.mbox': mbox([numbered(2), numbered(3)]) }),
    );
    expect(await subjectsIn(chunked(archive, 9))).toEqual(['1', '2', '3']);
  });

  test('goes on past a fault that belongs to no mail, and rejects with it at the end', async () => {
    const archive = zip([
      { name: 'notes.txt', content: 'x', crc: 1 },
      { name: 'a.eml', content: numbered(1) },
    ]);
    const mails = new MimeExpander().mails(archive);
    expect((await mails.next()).value.subject).toBe('1');
    await expect(mails.next()).rejects.toMatchObject({ code: 'DAMAGED', path: 'notes.txt' });
  });

  test('a cut mailbox is not taken for a whole one', async () => {
    const mails = new MimeExpander().mails(gzipSync(mbox([numbered(1), numbered(2)])).subarray(0, -8));
    expect([(await mails.next()).value.subject, (await mails.next()).value.subject]).toEqual(['1', '2']);
    await expect(mails.next()).rejects.toMatchObject({ code: 'TRUNCATED' });
  });

  test('leaving the loop ends the input', async () => {
    const input = chunked(mbox(Array.from({ length: 9000 }, (_, index) => numbered(index))), 100);
    for await (const _ of new MimeExpander().mails(input)) break;
    expect(input.destroyed).toBe(true);
  });
});
