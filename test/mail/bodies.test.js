import { describe, expect, test } from 'vitest';
import { attachment, base64, delimited, entity, latin1 } from '../support/build.js';
import { byRsa, enveloped, identity, p7m } from '../support/cms.js';
import { fixture } from '../support/walk.js';
import { converted, html, of, picture, plain, read, withFields } from './support.js';

const typed = (type, body, ...fields) => entity([`Content-Type: ${type}`, ...fields], body);
const ATTACHED = 'Content-Disposition: attachment';
const RTF = '{\\rtf1\\ansi Rich words}';

describe('bodies are chosen from the tree', () => {
  test.each([
    [
      'an HTML footer',
      of('mixed', plain('a < b'), html('<p>foot</p>')),
      'a < b\nfoot',
      `${converted('a &lt; b')}\n<p>foot</p>`,
    ],
    [
      'a plain footer',
      of('mixed', html('<p>main</p>'), plain('foot')),
      'main\nfoot',
      `<p>main</p>\n${converted('foot')}`,
    ],
    ['one form in two pieces', of('mixed', plain('one'), picture(), plain('two')), 'one\ntwo', undefined],
    ['two of one type', of('alternative', plain('t'), html('old'), of('related', html('new'))), 't', 'new'],
    ['a blank last one', of('alternative', html('full'), html(' ')), undefined, 'full'],
    ['a blank plain form', of('alternative', plain('\r\n'), html('<b>all</b>')), 'all', '<b>all</b>'],
    [
      'an alternative in pieces',
      of('alternative', plain('t'), of('mixed', html('a'), picture(), html('b'))),
      't',
      'a\nb',
    ],
    [
      'both forms in a mixed',
      of('mixed', plain('same words'), html('<p>same words</p>')),
      'same words',
      '<p>same words</p>',
    ],
    ['both forms in a related', of('related', plain('t'), html('h')), 't', 'h'],
    ['RTF alone', typed('text/rtf', RTF), 'Rich words', undefined],
    ['RTF beside plain text', of('alternative', plain('t'), typed('text/rtf', RTF)), 't', undefined],
  ])('%s', async (_, body, text, markup) => {
    const mail = await read(body);
    expect([mail.text, mail.html]).toEqual([text, markup]);
  });

  const frame = html('frame', 'Content-ID: <f@x>');
  const root = html('root', 'Content-ID: <r@x>');
  const encoded = [
    'multipart/mixed; boundary=e',
    base64(delimited([html('page')], 'e')),
    'Content-Transfer-Encoding: base64',
  ];
  test.each([
    ['a named first part', typed('text/html; name=m.html', 'root'), []],
    ['start', of('related; start="<r@x>"', frame, root), ['frame']],
    ['start, after a text with no id', of('related; start="<r@x>"', html('frame'), root), ['frame']],
    ['a start that names nothing', of('related; start="<none@x>"', root), ['root']],
    ['a later text of a related', of('related', root, frame), ['frame']],
    ['an attached multipart', of('mixed', root, withFields([ATTACHED], of('related', html('page')))), ['page']],
    ['one that is encoded', of('mixed', root, typed(...encoded, ATTACHED)), ['page']],
  ])('%s', async (_, body, files) => {
    const mail = await read(body);
    expect([mail.html, mail.attachments.map((part) => part.text())]).toEqual(['root', files]);
  });

  test("readpst's RTF body gives the text, unless there is another", async () => {
    const file = attachment('rtf-body.rtf', RTF, 'application/rtf');
    expect((await read(of('mixed', file))).text).toBe('Rich words');
    expect((await read(of('mixed', plain('t'), file))).text).toBe('t');
  });

  test('a first text that is named as data stays an attachment', async () => {
    const { attachments } = await read(of('mixed', typed('text/plain; name=orders.csv', 'a,b')));
    expect(attachments.map(({ filename }) => filename)).toEqual(['orders.csv']);
  });
});

describe('a body with no usable charset', () => {
  const RUSSIAN = 'Добрый день, высылаю вам счет за март';
  const windows1251 = Buffer.from([...RUSSIAN].map((each) => each.charCodeAt(0) - (each > 'z' ? 0x350 : 0)));

  test.each(['', '; charset=us-ascii', '; charset=unknown-8bit', '; charset=utf-8'])('is judged: %s', async (label) => {
    expect((await read(typed(`text/plain${label}`, windows1251))).text).toBe(RUSSIAN);
  });

  test('stays Western with a stray letter', async () => {
    const words = 'word '.repeat(80);
    expect((await read(plain(latin1(`${words}\x93Windows\xc6\x94`)))).text).toBe(`${words}“WindowsÆ”`);
  });
});

describe('format=flowed', () => {
  test.each([
    ['', 'a \nb \n', 'a b \n'],
    ['; delsp=yes', '> a \n>> b \n>> c', '> a\n>> bc'],
    ['', 'a \n-- \nme', 'a \n-- \nme'],
    ['', 'a \n\n b', 'a \nb'],
    ['', 'ab \r\n'.repeat(20_000), `${'ab '.repeat(20_000)}\r\n`],
  ])('case %#', async (more, stored, text) => {
    expect((await read(typed(`text/plain; format=flowed${more}`, stored))).text).toBe(text);
  });
});

describe('decrypted mail', () => {
  const me = identity('rsa');
  const sealed = (content) => p7m(enveloped(content, [byRsa(me)]));
  const open = (content, options) => read(sealed(content), { keys: [me.key], ...options });
  const SUBJECT = ['Subject: =?utf-8?Q?Gr=C3=BCn?='];
  const signed = (part) => of('signed', part, typed('application/pgp-signature', 'x'));
  const v1 = (...parts) => withFields(SUBJECT, of('mixed; protected-headers="v1"', ...parts));

  test.each([
    ['hp', withFields(SUBJECT, typed('text/plain; hp="cipher"', 'hello'))],
    ['protected-headers', v1(plain('hello'))],
    ['a signed multipart', signed(v1(plain('hello')))],
    ['a signed text', signed(withFields(SUBJECT, typed('text/plain; hp="cipher"', 'hello')))],
    ['a wrapped mail', typed('message/rfc822', withFields(['From: a@example.com', ...SUBJECT], plain('hello')))],
    ['a legacy part', v1(typed('text/rfc822-headers; protected-headers="v1"', 'Subject: x\r\n'), plain('hello'))],
    ['a legacy text', v1(typed('text/plain; protected-headers="v1"', 'Subject: x\r\n'), plain('hello'))],
    [
      'a legacy paragraph',
      withFields(SUBJECT, typed('text/plain; hp="cipher"; hp-legacy-display="1"', 'Subject: x\r\n\r\nhello')),
    ],
  ])('gives its subject and text: %s', async (_, content) => {
    for (const options of [{}, { depth: 1 }])
      expect(await open(content, options)).toMatchObject({ subject: 'Grün', text: 'hello', attachments: [] });
  });

  test('a subject is taken only from inside an envelope, and not from a forwarded mail', async () => {
    expect((await read(of('mixed', v1(plain('hello'))))).subject).toBe('Sample');
    const forwarded = typed('message/rfc822', withFields(['From: a@example.com', ...SUBJECT], plain('inner')));
    expect(await open(of('mixed', plain('hello'), forwarded))).toMatchObject({ subject: 'Sample', text: 'hello' });
  });
});

test.each([
  ['is a multipart', [html('frame'), withFields(['Content-ID: <r>'], of('alternative', plain('t'), html('h')))], 1],
  ['follows a multipart', [of('alternative', plain('t'), html('frame')), html('h', 'Content-ID: <r>')], 2],
  ['is not there', [html('h', 'Content-ID: <other>')], 1],
])('the root that a related names %s', async (_, children, attachments) => {
  const mail = await read(of('mixed', of('related; start="<r>"', ...children), plain('footer')));
  expect([mail.html, mail.attachments.length]).toEqual([`h\n${converted('footer')}`, attachments]);
});

test('ciphertext that has no key is no body in either form', async () => {
  const armor = fixture('armored.txt.asc').toString();
  const mail = await read(of('alternative', plain(armor), html(`<div>${armor.replace(/\r?\n/g, '<br>')}</div>`)));
  expect([mail.text, mail.html, mail.errors[0].code]).toEqual([undefined, undefined, 'ENCRYPTED']);
});
