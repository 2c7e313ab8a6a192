import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { base64, entity, mailOf, pdf } from '../support/build.js';
import { chunked, partsOf } from '../support/walk.js';
import { DATA_URL, GIF, html, of, picture, plain, read, withFields } from './support.js';

const ID = 'Content-ID: <a@x>';
const AT = 'Content-Location: http://example.org/x/a(1).gif';
const streamedRole = async (input) => (await partsOf(input)).at(-1).role;

describe('one resolver decides what is inline and what is shown', () => {
  test.each([
    ['<img src="§">', 'cid:a@x', ID],
    ["<IMG SRC='§' alt=x>", 'CID:A%40X', ID],
    ['<img src="§">', '&#99;id:a&#64;x', ID],
    ['<img src="§">', 'cid:gr%C3%BCn%201@x', 'Content-ID: <grün 1@x>'],
    ['<img src="§">', 'cid:grün@x', 'Content-ID: <grün@x>'],
    ['<td background="§">', 'cid:a@x', ID],
    ['<img srcset="b.gif 1x, § 2x">', 'cid:a@x', ID],
    ['<p style="color:red;background:URL( &quot;§&quot; )">', 'cid:a@x', ID],
    ['<style>p > b { background: url(§) }</style>', 'cid:a\\@x', ID],
    ['<img src="§">', 'http://example.org/x/a(1).gif', AT],
    ['<img src="§">', 'HTTP://EXAMPLE.org/y/../x/a%281%29.gif', AT],
    ['<base href="http://example.org/x/"><img src="§">', 'a(1).gif', AT],
    ['<img src="§">', './a.gif', 'Content-Location: a.gif'],
  ])('%s with %s', async (markup, url, field) => {
    const body = of('related', html(markup.replace('§', url)), picture(field));
    const mail = await read(body);
    expect([mail.htmlWithImages(), mail.inline.length, mail.attachments]).toEqual([
      markup.replace('§', DATA_URL),
      1,
      [],
    ]);
    expect(await streamedRole(mailOf(body))).toBe('inline');
  });

  test.each([
    'see cid:a@x or url(cid:a@x) or src="cid:a@x"',
    '<!-- <img src="cid:a@x"> -->',
    '<script>"<img src=cid:a@x>"</script>',
    '<style>/* url(cid:a@x) */</style>',
    '<img alt="cid:a@x" data-src="cid:a@x">',
  ])('%s shows nothing', async (markup) => {
    const body = of('related', html(markup), picture(ID));
    const mail = await read(body);
    expect([mail.htmlWithImages(), mail.inline, mail.attachments.length]).toEqual([markup, [], 1]);
    expect(await streamedRole(mailOf(body))).toBe('attachment');
  });

  test('a base may come from the multipart', async () => {
    const related = of('related', html('<img src=a(1).gif>'), picture(AT));
    const mail = await read(withFields(['Content-Location: http://example.org/x/'], related));
    expect(mail.htmlWithImages()).toBe(`<img src="${DATA_URL}">`);
  });

  test.each(['application/pdf', 'application/octet-stream'])('a PDF labelled %s is an attachment', async (type) => {
    const file = entity([`Content-Type: ${type}`, ID, 'Content-Transfer-Encoding: base64'], base64(pdf()));
    const body = of('related', html('<object data="cid:a@x"></object>'), file);
    expect([(await read(body)).attachments.length, await streamedRole(mailOf(body))]).toEqual([1, 'attachment']);
  });

  test('a reference is found wherever a piece of the HTML ends', async () => {
    for (let cut = 1; cut < 24; cut += 2) {
      const filler = 'x'.repeat(32_768 - cut);
      const body = of('related', html(`${filler}<img src="cid:a&#64;x">`), picture(ID));
      expect((await read(body)).htmlWithImages()).toBe(`${filler}<img src="${DATA_URL}">`);
    }
    const long = mailOf(of('related', html(`${'<p>words</p>\r\n'.repeat(90_000)}<img src="cid:a@x">`), picture(ID)));
    expect(await streamedRole(chunked(long, 50_001))).toBe('inline');
  });
});

describe('roles are settled when the mail ends', () => {
  const SHOWS = html('<img src="cid:a@x">');
  const forwarded = entity(['Content-Type: message/rfc822'], mailOf(of('related', SHOWS, picture(ID))));

  test.each([
    ['a picture before its HTML', of('mixed', picture(ID), SHOWS), 'inline body'],
    ['one that the HTML never shows', of('related', picture(ID), html('words')), 'attachment body'],
    [
      'one of an alternative that is not chosen',
      of('alternative', of('related', SHOWS, picture(ID)), html('b')),
      'body attachment body',
    ],
    ['a second one of the same id', of('related', SHOWS, picture(ID), picture(ID)), 'body inline attachment'],
    ['one of a forwarded mail', of('mixed', plain('see'), forwarded), 'body body attachment'],
  ])('%s', async (_, body, roles) => {
    const { parts, inline, attachments } = await read(body);
    expect(parts.map(({ role }) => role).join(' ')).toBe(roles);
    expect(inline.length + attachments.length).toBe(parts.filter(({ role }) => role !== 'body').length);
  });

  test('an id means the picture of its own related, and of its own letter case', async () => {
    const byId = (part) => part.id;
    const twice = await read(of('mixed', of('related', SHOWS, picture(ID)), of('related', SHOWS, picture(ID))));
    expect(twice.htmlWithImages(byId)).toBe('<img src="2">\n<img src="4">');
    const cased = await read(of('related', SHOWS, picture('Content-ID: <A@x>'), picture(ID)));
    expect(cased.htmlWithImages(byId)).toBe('<img src="3">');
  });
});

describe('htmlWithImages(urlOf)', () => {
  test.each([
    ['<img src="cid:a@x">', `<img src="/a b?'&quot;&amp;)&lt;">`],
    ["<img src='cid:a@x'>", `<img src='/a b?&#39;&quot;&amp;)&lt;'>`],
    ['<img src=cid:a@x alt=b>', `<img src="/a b?'&quot;&amp;)&lt;" alt=b>`],
    ['<img srcset="cid:a@x 2x">', `<img srcset="/a%20b?'&quot;&amp;)&lt; 2x">`],
    ['<p style="x:url(cid:a@x)">', '<p style="x:url(/a\\20 b?\\27 \\22 &amp;\\29 \\3c )">'],
    ['<style>p{x:url("cid:a@x")}</style>', '<style>p{x:url("/a\\20 b?\\27 \\22 &\\29 \\3c ")}</style>'],
  ])('escapes the URL in %s', async (markup, filled) => {
    const { htmlWithImages } = await read(of('related', html(markup), picture(ID)));
    expect(htmlWithImages(() => `/a b?'"&)<`)).toBe(filled);
  });

  test('asks once for each picture, and falls back on its bytes', async () => {
    const mail = await read(of('related', html('<img src="cid:a@x">'.repeat(2)), picture(ID)));
    const asked = [];
    expect(mail.htmlWithImages((part) => void asked.push(part.body))).toBe(`<img src="${DATA_URL}">`.repeat(2));
    expect(asked).toEqual([GIF]);
  });

  test('is held to maxPartBytes', async () => {
    const input = mailOf(of('related', html('<img src="cid:a@x">'.repeat(100)), picture(ID)));
    const mail = await new MimeExpander({ limits: { maxPartBytes: 3000 } }).mail(input);
    expect(() => mail.htmlWithImages()).toThrow(/maxPartBytes/);
  });
});
