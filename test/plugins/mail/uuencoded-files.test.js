import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { entity, mail, mailOf, textPart } from '../../support/build.js';
import { bytesOf, chunked, listing, textsOf } from '../../support/walk.js';

describe('uuencode in a text body', () => {
  const CAT = 'begin 644 cat.txt\r\n#0V%T\r\n`\r\nend\r\n';

  test.each([0, 1_200_000])('gives the body, then each file, after %i bytes of text', async (length) => {
    const body = `${'line\r\n'.repeat(length / 6)}${CAT}between\r\n${CAT.replace('cat', 'two')}${'more\r\n'.repeat(length / 6)}`;
    const input = mail([textPart(body), textPart('after')]);
    for (const source of [input, chunked(input, 3001)]) {
      const rows = await listing(source);
      expect([rows[0][1] === body, ...rows.slice(1)]).toEqual([
        true,
        ['cat.txt', 'Cat'],
        ['two.txt', 'Cat'],
        ['part-4.txt', 'after'],
      ]);
    }
    const unread = [];
    for await (const { filename, stream } of new MimeExpander().streams(chunked(input, 3001))) {
      if (filename === 'cat.txt') unread.push(`${await bytesOf(stream)}`);
    }
    expect(unread).toEqual(['Cat']);
  });

  test.each([
    'begin with the end\r\nin mind',
    'begin 2026 with a plan\r\nMAKE IT SIMPLE\r\nend',
    'we begin 644 a\r\n#0V%T\r\n',
  ])('%j is prose', async (body) => {
    expect(await textsOf(mailOf(entity([], body)))).toEqual([body]);
  });

  test.each([
    ['Q2F0\r\n====\r\nBye', ['cat.txt', 'Cat']],
    ['Q2F0'.repeat(15), ['cat.txt', 'Cat'.repeat(15), 'TRUNCATED']],
  ])('the base64 of uuencode -m, %j, comes after the parts', async (data, row) => {
    const body = `Here:\r\nbegin-base64 644 cat.txt\r\n${data}`;
    const rows = await listing(mail([textPart(body), textPart('after')]));
    expect(rows).toEqual([['part-1.txt', body], ['part-2.txt', 'after'], row]);
  });

  test('a file without its end is flagged', async () => {
    expect((await listing(mailOf(textPart(CAT.slice(0, 26)))))[1]).toEqual(['cat.txt', 'Cat', 'DAMAGED']);
  });
});
