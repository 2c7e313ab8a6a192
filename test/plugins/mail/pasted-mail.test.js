import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, entity, mail, mailOf, textPart, zip } from '../../support/build.js';
import { BOTH, FILE, SIMPLE } from '../../support/samples.js';
import { bodiesOf, chunked, listing, partsOf } from '../../support/walk.js';

const [, PDF] = BOTH;

describe('a mail that is pasted into a body', () => {
  test.each([0, 2, 200_000])('leaves the body whole, under %i lines, and gives its file last', async (lines) => {
    const body = `${'failed\r\n'.repeat(lines)}${SIMPLE}`;
    const input = mail([textPart(body), attachment('own.txt', 'own')]);
    for (const source of [input, chunked(input, 3001)]) {
      const [first, ...rest] = await partsOf(source);
      expect([first.role, first.text() === body]).toEqual(['body', true]);
      expect(rest.map((part) => [part.id, part.path, part.role, part.body.toString('latin1'), part.error])).toEqual([
        ['2', 'own.txt', 'attachment', 'own', undefined],
        ['3', 'a.pdf', 'attachment', PDF, undefined],
      ]);
    }
    const unread = [];
    for await (const { path } of new MimeExpander().streams(chunked(input, 3001))) unread.push(path);
    expect(unread).toEqual(['part-1.txt', 'own.txt', 'a.pdf']);
  });

  test.each([
    ['a file as its whole body', `${mailOf(FILE)}\r\n\r\nThe end of the copy`, [PDF]],
    ['a file that is not encoded', `${mail([entity(['Content-Type: text/csv; name=a.csv'], '1,2')], 'p')}`, ['1,2']],
    [
      'a file that the bounce has cut',
      `${mail([attachment('a.txt', 'abcdef')], 'p')}`.slice(0, -13),
      ['abc', 'TRUNCATED'],
    ],
    ['an HTTP upload', '--x\r\nContent-Disposition: form-data; filename="a.txt"\r\n\r\nhi\r\n\r\nWhy?', []],
    ['only text, cut', `${mail([textPart('a long text')], 'p')}`.slice(0, -13), []],
    [
      'no data, in a question about MIME',
      `${entity(['Content-Type: image/gif', 'Content-Transfer-Encoding: base64'], '[snip]')}`,
      [],
    ],
  ])('with %s', async (_, copy, files) => {
    const body = `See below.\r\n\r\n${copy}`;
    expect(await bodiesOf(mailOf(textPart(body)))).toEqual([body, ...files]);
  });
});

describe('text that resembles mail', () => {
  const listed = (name, text) => listing(zip([{ name, content: text }]));

  test.each([
    ['notes.txt', 'Date: 3 May\nSubject: Physics\n\nOptics\n'],
    ['NOTES', 'Date: 3 May\nSubject: Physics\n\nOptics\n'],
    ['draft.txt', 'From: ann@example.com\nTo: bob@example.com\n\nLunch?\n'],
    ['config', 'from: ann@example.com\nto: bob@example.com\nport: 25\n'],
    ['letter.md', 'Received: 3 May\nFrom: the bank\nReferences: none\n\nPaid.\n'],
    ['response', 'Date: Tue, 6 Jan 2026\nServer: x\nContent-Type: text/html\n\n<p>'],
    ['headers.txt', 'From: ann@example.com\nMessage-ID: <1@example.com>\n\n'],
  ])('%s stays whole', async (name, text) => {
    expect(await listed(name, text)).toEqual([[name, text]]);
  });

  test('so does a part without a name', async () => {
    const text = 'Date: 3 May\nSubject: Physics\n\nOptics\n';
    expect(await bodiesOf(mail([attachment(undefined, text)]))).toEqual([text]);
  });

  test.each([
    ['saved.txt', 'From: ann@example.com\nMessage-ID: <1@example.com>\n\nhello'],
    ['1767688200', 'From: ann@example.com\nSubject: Lunch\n\nhello'],
    ['a.eml', 'Date: 3 May\nSubject: Physics\n\nhello'],
  ])('%s is a mail', async (name, text) => {
    expect(await listed(name, text)).toEqual([[`${name}/part-1-1.txt`, 'hello']]);
  });
});
