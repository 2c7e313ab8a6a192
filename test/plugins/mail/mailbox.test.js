import { describe, expect, test } from 'vitest';
import { attachment, concat, ENVELOPE, mail, textPart } from '../../support/build.js';
import { chunked, listing, partsOf, textsOf } from '../../support/walk.js';

describe('mbox', () => {
  const boxed = (...bodies) =>
    bodies.map((body) => `From - Tue Jan  6 09:30:00 2026\n${ENVELOPE.replaceAll('\r', '')}\n${body}\n`).join('');

  test.each(['\n', '\r\n'])('undoes quoting, and splits only at separators, with %j', async (newline) => {
    const input = boxed(
      '>From a\n>>From b\n> From c\n\nFrom here on: prose\nNote: 1\n',
      'From 9:30 in 2026 on\nwe are open\n',
    ).replaceAll('\n', newline);
    const bodies = [
      'From a\n>From b\n> From c\n\nFrom here on: prose\nNote: 1\n',
      'From 9:30 in 2026 on\nwe are open\n',
    ];
    expect(await textsOf(input, {}, { filename: 'Inbox' })).toEqual(
      bodies.map((body) => body.replaceAll('\n', newline)),
    );
  });

  test('each mail is a container', async () => {
    const parts = await partsOf(boxed('a\n', 'b\n'), { depth: 1 });
    expect(parts.map((part) => [part.type, part.text()])).toEqual(
      ['a', 'b'].map((body) => ['message/rfc822', `${ENVELOPE.replaceAll('\r', '')}\n${body}\n`]),
    );
  });

  test('mails of any size, in any chunks', async () => {
    const bodies = [3, 200_000, 0, 40].map((lines) => 'From a\n'.repeat(lines));
    const input = Buffer.from(boxed(...bodies.map((body) => body.replaceAll('From', '>From'))));
    for (const source of [input, chunked(input, 4999)])
      expect((await textsOf(source)).map((text, index) => text === bodies[index])).toEqual([true, true, true, true]);
  });

  test('one that is labelled as a single mail loses none', async () => {
    const first = mail([textPart('x'.repeat(70_000))]);
    const texts = await textsOf(
      concat('From - Tue Jan  6 09:30:00 2026\n', first, '\n', boxed('b\n')),
      {},
      { filename: 'a.eml' },
    );
    expect(texts.map(({ length }) => length)).toEqual([70_000, 2]);
  });

  const QUOTED = 'see:\n\nFrom b@example.com Mon Jan  5 08:00:00 2026\nSubject: old\n\n>From here\n';
  const withLength = (body, length = body.length) =>
    `From - Tue Jan  6 09:30:00 2026\n${ENVELOPE.replaceAll('\r', '')}Content-Length: ${length}\n\n${body}\n`;

  test('Content-Length keeps an unquoted From line in its mail', async () => {
    const input = Buffer.from(withLength(QUOTED) + withLength('b\n'));
    for (const source of [input, chunked(input, 3)]) expect(await textsOf(source)).toEqual([QUOTED, 'b\n']);
  });

  test.each([1, 40, 1e9])('a wrong Content-Length of %i hides no mail', async (length) => {
    expect(await textsOf(withLength('a\n', length) + boxed('b\n', 'c\n'))).toEqual(['a\n', 'b\n', 'c\n']);
  });

  test('MMDF', async () => {
    const marked = (body) => `\x01\x01\x01\x01\n${ENVELOPE.replaceAll('\r', '')}\n${body}\x01\x01\x01\x01\n`;
    const input = Buffer.from(marked(QUOTED) + marked('b\n'));
    for (const source of [input, chunked(input, 3)]) expect(await textsOf(source)).toEqual([QUOTED, 'b\n']);
  });

  test.each([
    ['CR line ends', (text) => Buffer.from(text.replaceAll('\n', '\r')), ['ä\r', 'b\r']],
    ['a byte order mark', (text) => Buffer.from(`\ufeff${text}`), ['ä\n', 'b\n']],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le'), ['ä\n', 'b\n']],
    ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(), ['ä\n', 'b\n']],
  ])('saved with %s', async (_, save, texts) => {
    const input = save(boxed('ä\n', 'b\n'));
    for (const source of [input, chunked(input, 3)]) expect(await textsOf(source)).toEqual(texts);
  });

  const PATCH = `From ${'ab'.repeat(20)} Mon Sep 17 00:00:00 2001\nFrom: a@example.com\nDate: Tue, 6 Jan 2026 09:30:00 +0100\nSubject: [PATCH] Mend it\n\n---\n+line\n`;

  test('a git patch in a body splits nothing', async () => {
    expect(await textsOf(boxed(`see:\n\n${PATCH}`, 'b\n'))).toEqual([`see:\n\n${PATCH}`, 'b\n']);
  });

  test('an attached git patch stays whole', async () => {
    expect(await listing(mail([attachment('0001.patch', PATCH)]))).toEqual([['0001.patch', PATCH]]);
  });
});
