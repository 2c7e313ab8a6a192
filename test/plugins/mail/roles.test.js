import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, base64, delimited, entity, mail, mailOf, multipart, textPart } from '../../support/build.js';
import { FILE, HELLO, SIMPLE } from '../../support/samples.js';
import { chunked, partsOf } from '../../support/walk.js';

const html = (markup, ...fields) => entity(['Content-Type: text/html', ...fields], markup);
const picture = (...fields) => entity(['Content-Type: image/gif', ...fields], 'GIF89a');
const named = (type, ...fields) => entity([`Content-Type: ${type}; name="a.txt"`, ...fields], 'words');
const within = (subtype, ...parts) => mailOf(multipart(parts, 'm', subtype));
const SHOWS_LOGO = html('<img src="cid:logo@x">');
const LOGO = picture('Content-ID: <logo@x>');

async function rolesUnread(input) {
  const roles = [];
  for await (const { role } of new MimeExpander().streams(input)) roles.push(role);
  return roles.join(' ');
}

describe('roles in MIME', () => {
  test.each([
    ['text and a file', mail([HELLO, FILE]), 'body attachment'],
    ['a mail without a type', mailOf(entity([], 'hello')), 'body'],
    ['text marked as an attachment', mail([entity(['Content-Disposition: attachment'], 'a')]), 'attachment'],
    [
      'a named text marked inline',
      mail([HELLO, named('text/plain', 'Content-Disposition: inline')]),
      'body attachment',
    ],
    ['a named alternative', within('alternative', HELLO, named('text/html')), 'body body'],
    ['an invitation', within('alternative', HELLO, textPart('BEGIN:VCALENDAR', 'text/calendar')), 'body attachment'],
    ['a picture that is shown', mail([SHOWS_LOGO, LOGO]), 'body inline'],
    [
      'one that is shown and marked as an attachment',
      mail([SHOWS_LOGO, picture('Content-ID: <logo@x>', 'Content-Disposition: attachment')]),
      'body inline',
    ],
    [
      'one that is shown by CSS, with escapes',
      mail([html('<p style="background:url(CID:Logo%40x)">'), LOGO]),
      'body inline',
    ],
    [
      'one that is shown by HTML in base64',
      mail([html(base64('<img src=cid:logo@x>'), 'Content-Transfer-Encoding: base64'), LOGO]),
      'body inline',
    ],
    [
      'one that is shown by its location',
      within(
        'related',
        html('<img src="../i/a.gif">', 'Content-Location: http://example.com/p/'),
        picture('Content-Location: http://example.com/i/a.gif'),
      ),
      'body inline',
    ],
    ['one that is only linked to', mail([html('<a href="cid:logo@x">'), LOGO]), 'body attachment'],
    [
      'one whose id only starts like the one shown',
      within('related', html('<img src="cid:logo@xy">'), LOGO),
      'body attachment',
    ],
    ['one before the HTML of a related', within('related', LOGO, html('hello')), 'inline body'],
    ['one before the HTML of a mixed', mail([LOGO, SHOWS_LOGO]), 'attachment body'],
    [
      'one that an attached page shows',
      mail([attachment('a.html', '<img src="cid:logo@x">', 'text/html'), LOGO]),
      'attachment attachment',
    ],
    ['a signature', within('signed', HELLO, textPart('x', 'application/pgp-signature')), 'body signature'],
    ['a file in the place of a signature', within('signed', HELLO, FILE), 'body attachment'],
    ['a signature that is attached', mail([HELLO, textPart('x', 'application/pgp-signature')]), 'body attachment'],
    [
      'a report that returns its mail',
      within(
        'report',
        HELLO,
        textPart('Action: failed', 'message/delivery-status'),
        textPart(SIMPLE, 'message/rfc822'),
      ),
      'body report body attachment',
    ],
    ['a resource fork', within('appledouble', textPart('x', 'application/applefile'), FILE), 'sidecar attachment'],
    [
      'the parts of an encoded multipart',
      mailOf(
        entity(
          ['Content-Type: multipart/mixed; boundary=e', 'Content-Transfer-Encoding: base64'],
          base64(delimited([HELLO, FILE], 'e')),
        ),
      ),
      'body attachment',
    ],
  ])('%s', async (_, input, roles) => {
    expect((await partsOf(input)).map(({ role }) => role).join(' ')).toBe(roles);
  });

  test('HTML that goes unread still shows its pictures, wherever the chunks are cut', async () => {
    const input = mail([
      html(`${'<p>words</p>\r\n'.repeat(9000)}<img src="cid:logo@x">`),
      LOGO,
      picture('Content-ID: <b>'),
    ]);
    for (const source of [input, chunked(input, 11, 4099)])
      expect(await rolesUnread(source)).toBe('body inline attachment');
  });

  test('an upload has no body', async () => {
    const parts = await partsOf(delimited([HELLO], 'u'), {}, { contentType: 'multipart/form-data; boundary=u' });
    expect(parts.map(({ role }) => role)).toEqual(['attachment']);
  });

  test('a text file that is marked inline is shown in the text, and stays an attachment', async () => {
    const input = mail([HELLO, named('text/plain', 'Content-Disposition: inline'), named('text/plain')]);
    const { text, attachments } = await new MimeExpander().mail(input);
    expect([text, attachments.length]).toEqual(['hello\nwords', 2]);
  });
});
