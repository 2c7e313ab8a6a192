import { describe, expect, test } from 'vitest';
import { concat, ENVELOPE, mail, textPart } from '../../support/build.js';
import { chunked, partsOf, textsOf } from '../../support/walk.js';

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
});
