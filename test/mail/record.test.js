import { gzipSync } from 'node:zlib';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { base64, entity, mbox } from '../support/build.js';
import { hostile } from '../support/hostile/mail-model.js';
import { collect } from '../support/walk.js';
import { html, of, picture, plain, read, withFields } from './support.js';

const DAEMON = 'From: MAILER-DAEMON@example.org';
const PERSON = 'From: ann@example.org';
const from = (fields, body) => new MimeExpander().mail(withFields(['Date: 5 Jan 2026 10:00 +0000', ...fields], body));

describe('plainText', () => {
  test.each([
    [
      '<head><title>t</title><style>p{}</style></head><p>Caf&eacute; <b>op</b>ens<script>x</script></p>now',
      'Café opens\n\nnow',
    ],
    ['a<br>b<br><br><br>c<div>d</div><div>e&nbsp; \n f</div>', 'a\nb\n\nc\nd\ne f'],
    ['<ul><li>a<ol start=3><li><p>b<li>c</ol><li>d</ul>e', '- a\n  3. b\n  4. c\n- d\ne'],
    ['<table><tr><td>a<td>b<tr><th>c</th> <td>d</table>', 'a\tb\nc\td'],
    ['a<blockquote>b<p>c<blockquote>d</blockquote></blockquote>e', 'a\n\n> b\n>\n> c\n>\n>> d\n\ne'],
    [
      '<a href="http://x.test/?a&amp;b">see</a>, <a href="http://x.test/">x.test</a> <a href="#top">up</a>',
      'see (http://x.test/?a&b), x.test up',
    ],
    ['<a href="mailto:a@x.test"><div>Ann</div></a>b', 'Ann (a@x.test)\nb'],
    ['<pre>a  b\r\n c</pre>', 'a  b\n c'],
    ['<pre>a\rb</pre>', 'a\nb'],
    ['a</br>b<br/>c', 'a\nb\nc'],
    ['<a href="http://x.test/a"/>see</a>', 'see (http://x.test/a)'],
    ['<xml><w:View>Normal</w:View></xml>a<xml><p>b', 'a\n\nb'],
    ['<head><meta>a<!-- b --></body></html>c <img src="x', 'ac'],
    [`${'<div>'.repeat(20_000)}deep${'</span>'.repeat(20_000)}`, 'deep'],
  ])('case %#', async (markup, text) => {
    const mail = await read(html(markup));
    expect([mail.text, await mail.plainText()]).toEqual([undefined, text]);
  });

  test('is the text where there is one, and else empty', async () => {
    expect(await (await read(of('alternative', plain('t'), html('h')))).plainText()).toBe('t');
    expect(await (await read(picture())).plainText()).toBe('');
  });

  test('obeys the signal of its walk', async () => {
    const controller = new AbortController();
    const mail = await read(html('words'), {}, { signal: controller.signal });
    controller.abort();
    await expect(mail.plainText()).rejects.toMatchObject({ name: 'AbortError' });
  });
});

test('a mail is plain data', async () => {
  const mail = await read(html('<p>words'));
  const { plainText, htmlWithImages } = { ...mail };
  expect([await plainText(), htmlWithImages()]).toEqual(['words', '<p>words']);
  mail.bounces = 'changed';
  const lists = { folder: [], flags: [], labels: [], signatures: [] };
  expect(JSON.parse(JSON.stringify(mail))).toMatchObject({ id: '0', kind: 'mail', bounces: 'changed', ...lists });
});

describe('bounces', () => {
  const KIT = 'Final-Recipient: rfc822; kit@example.org\r\nAction: failed\r\nStatus: 5.1.1\r\n';
  const status = (fields, type = 'message/delivery-status') =>
    entity([`Content-Type: ${type}`], `Reporting-MTA: dns; mx.example.org\r\n\r\n${fields}`);
  const report = (...parts) => of('report; report-type=delivery-status', plain('Not sent.'), ...parts);
  const attached = (fields, body) => entity(['Content-Type: message/rfc822'], withFields(fields, body));
  const lines = ({ bounces }) => bounces.map((each) => Object.values(each).join(' '));

  test.each([
    [
      'final-recipient:RFC822;\r\n <Kit@example.org>\r\nACTION: Failure (bad)\r\nStatus: 5.0.0 (x)',
      ['Kit@example.org failed 5.0.0'],
    ],
    ['Final-Recipient: kit@example.org (Kit)\r\nStatus: 4.4.1', ['kit@example.org delayed 4.4.1']],
    ['Final-Recipient: rfc822;kit@example.org;1:1\r\nAction: expired', ['kit@example.org failed']],
    [
      'Original-Recipient: rfc822;kit@example.org\r\nFinal-Recipient: x-unix; |/bin/sort\r\nAction: failed',
      ['kit@example.org failed'],
    ],
    [
      'Final-Recipient: rfc822; kit@example.org\r\n\r\nDiagnostic-Code: smtp; 550-5.2.2 over\r\n quota',
      ['kit@example.org failed 5.2.2 550-5.2.2 over quota'],
    ],
    ['Final-Recipient: rfc822 (type); kit@example.org\r\nAction: (it) failed', ['kit@example.org failed']],
    ['Final-Recipient: utf-8; j\\x{F6}rg@example.org\r\nAction: delayed', ['jörg@example.org delayed']],
    [`${KIT}${KIT.replace('kit', 'lu')}\r\n${KIT}`, ['kit@example.org failed 5.1.1', 'lu@example.org failed 5.1.1']],
    [
      `${KIT}\r\nOriginal-Recipient: rfc822; lu@example.org\r\nAction: delayed`,
      ['kit@example.org failed 5.1.1', 'lu@example.org delayed'],
    ],
    ['Final-Recipient: rfc822; kit@example.org\r\nAction: relayed\r\nStatus: 2.0.0', []],
  ])('status part %#', async (fields, wanted) => {
    const mail = await from([PERSON], report(status(fields)));
    expect([lines(mail), mail.isAutomatic]).toEqual([wanted, true]);
  });

  const encoded = entity(
    ['Content-Type: message/global-delivery-status', 'Content-Transfer-Encoding: base64'],
    base64(Buffer.from(KIT)),
  );
  test.each([
    ['in a mixed', [PERSON], of('mixed', plain('x'), status(KIT))],
    ['in its UTF-8 form', [DAEMON], report(encoded)],
    ['labelled as text', [DAEMON], of('mixed', plain('x'), status(KIT, 'text/plain; name=details.txt'))],
    ['in the body', [DAEMON], plain(`Sorry.\r\n\r\n${KIT.replace(/^(?=.)/gm, '  ')}`)],
    [
      'under a wrong boundary',
      [DAEMON],
      entity(['Content-Type: multipart/report; boundary=none'], `Sorry.\r\n\r\n${KIT}`),
    ],
    ['in an HTML body', [DAEMON], html(KIT.replaceAll('\r\n', '<br>'))],
    ['with no empty line above them', [DAEMON], report(Buffer.from(`Content-Type: message/delivery-status\r\n${KIT}`))],
    [
      'wrapped by a postmaster',
      ['From: postmaster@example.org'],
      of('mixed', plain('x'), attached([DAEMON], report(status(KIT)))),
    ],
    ['wrapped by a gateway', [DAEMON], of('mixed', plain('x'), attached([DAEMON], report(status(KIT))))],
  ])('the fields are read %s', async (_, fields, body) => {
    expect(lines(await from(fields, body))).toEqual(['kit@example.org failed 5.1.1']);
  });

  test('X-Failed-Recipients comes after the status part, and before a bounce that is returned', async () => {
    const fields = [DAEMON, 'X-Failed-Recipients: a@example.org,\r\n <b@example.org>'];
    expect(lines(await from(fields, report(status(KIT))))).toEqual(['kit@example.org failed 5.1.1']);
    const returned = of('mixed', plain('x'), attached([DAEMON], report(status(KIT))));
    expect(lines(await from(fields, returned))).toEqual(['a@example.org failed', 'b@example.org failed']);
  });

  test.each([
    ['whole', attached([PERSON, 'Message-ID: <1@x>'], plain('sent'))],
    ['as its header', entity(['Content-Type: text/rfc822-headers'], `${PERSON}\r\nMessage-Id:\r\n <1@x>\r\n`)],
  ])('names the mail that came back %s', async (_, returned) => {
    const input = withFields([DAEMON, 'Message-ID: <2@x>'], report(status(KIT), returned));
    for (const options of [{}, { depth: 1 }])
      expect((await new MimeExpander(options).mail(input)).bounces[0].messageId).toBe('<1@x>');
  });

  test.each([
    ['forwards', [], of('mixed', plain('Why?'), attached([DAEMON], report(status(KIT))))],
    [
      'attaches, under its subject,',
      ['Subject: Undeliverable: x'],
      of('mixed', plain('Why?'), attached([DAEMON], report(status(KIT)))),
    ],
    ['forwards inline', ['Subject: Fwd: Undeliverable'], of('mixed', plain('Why?'), status(KIT))],
    ['pastes', ['Subject: Help'], plain(`Why?\r\n\r\n${KIT}`)],
  ])('a person who %s a bounce has sent none', async (_, fields, body) => {
    expect(await from([PERSON, ...fields], body)).toMatchObject({ bounces: [], isAutomatic: false });
  });

  test('a compressed mailbox of long notices is not charged as bounces', async () => {
    const notice = withFields(
      [PERSON, 'Auto-Submitted: auto-generated'],
      plain('The build has passed.\r\n'.repeat(5000)),
    );
    const mails = new MimeExpander({ limits: { maxWork: 30_000 } }).mails(gzipSync(mbox([notice, notice, notice])));
    expect((await collect(mails)).map(({ isAutomatic }) => isAutomatic)).toEqual([true, true, true]);
  });

  test('no address is taken from prose', async () => {
    const mail = await from([DAEMON], plain('<kit@example.org>: 550 5.1.1 no such user'));
    expect(mail).toMatchObject({ bounces: [], isAutomatic: true });
  });
});

test.each([
  ['Auto-Submitted: auto-replied; owner-email="a@x"', true],
  ['Auto-Submitted: No (a person)', false],
  ['X-Autoreply: yes', true],
  ['Precedence: auto_reply', true],
  ['Return-Path: <>', true],
  ['Precedence: bulk\r\nList-Id: <l.example.org>', false],
  ['X-Auto-Response-Suppress: All', false],
])('isAutomatic under %s', async (field, isAutomatic) => {
  expect((await from([PERSON, field], plain('x'))).isAutomatic).toBe(isAutomatic);
});

test.each(Object.keys(hostile))('%s is charged as work', async (name) => {
  const { input } = hostile[name](0.002);
  const reading = new MimeExpander({ limits: { maxWork: 300 } }).mail(input);
  await expect(reading.then(({ id }) => id)).rejects.toThrow('limits.maxWork');
});
