import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, mail, mailOf, multipart, textPart } from '../../support/build.js';
import { byAgreement, enveloped, identity, p7m } from '../../support/cms.js';
import { pgpEncrypted, pgpKey, pgpMime } from '../../support/openpgp.js';
import { msg, msgFile, unicode } from '../../support/outlook.js';
import { FILE } from '../../support/samples.js';
import { codesOf } from '../../support/walk.js';

const [smime, pgp] = [identity('P-256'), await pgpKey()];
const expander = new MimeExpander({ keys: [smime.pem, pgp.privateKey] });
const INNER = multipart(
  [multipart([textPart('secret'), textPart('<b>secret</b>', 'text/html')], 'a', 'alternative'), FILE],
  'in',
);
const CONTROL = textPart('Version: 1', 'application/pgp-encrypted');
const bySmime = (content) => p7m(enveloped(content, [byAgreement(smime)]));
const byPgp = async (content) =>
  multipart([CONTROL, textPart(await pgpEncrypted(content, pgp), 'application/octet-stream')], 'e', 'encrypted');

describe("mail() gives the decrypted bodies as the mail's own", () => {
  test.each([
    ['S/MIME', () => mailOf(bySmime(INNER))],
    ['PGP/MIME', async () => pgpMime(await pgpEncrypted(INNER, pgp))],
    [
      'PGP/MIME from Exchange',
      async () => mail([textPart(''), CONTROL, attachment('encrypted.asc', await pgpEncrypted(INNER, pgp))]),
    ],
    [
      'PGP/MIME in a .msg',
      async () => msg({ attachments: [msgFile('encrypted.asc', await pgpEncrypted(INNER, pgp))] }),
    ],
  ])('%s', async (_, input) => {
    const { text, html, attachments, errors } = await expander.mail(await input());
    expect([text, html, errors]).toEqual(['secret', '<b>secret</b>', []]);
    expect(attachments.at(-1).filename).toBe('a.pdf');
  });

  test.each([
    ['a mail', (armored) => mailOf(textPart(`${armored}-- \nA list's footer`, 'text/plain; charset=us-ascii'))],
    ['a .msg', (armored) => msg({ properties: [[0x1000, unicode(armored)]] })],
  ])('an inline body of %s', async (_, wrap) => {
    const input = wrap(await pgpEncrypted('Grüße', pgp));
    expect((await expander.mail(input)).text).toBe('Grüße');
    expect((await codesOf(input)).map(([, code]) => code)).toEqual(['ENCRYPTED']);
  });

  test('but not those of a mail that is attached as an encrypted file', async () => {
    const input = mail([textPart('outer'), attachment('old.eml.gpg', await pgpEncrypted(mailOf(INNER), pgp))]);
    expect(await expander.mail(input)).toMatchObject({ text: 'outer', html: undefined });
  });
});

describe.each([
  ['S/MIME', bySmime],
  ['PGP/MIME', byPgp],
])('an entity under %s', (_, seal) => {
  const gossip = `Autocrypt-Gossip: addr=a@example.com; keydata=\r\n${' AAAABBBBCCCCDDDD\r\n'.repeat(200)}`;

  test.each([
    ['an empty header', '\r\nsecret'],
    ['no header at all', 'secret'],
    ['no type', 'X-Mailer: a\r\n\r\nsecret'],
    ['LF line ends and a space before a colon', 'MIME-Version: 1.0\nContent-Type : text/plain\n\nsecret'],
    ['a byte order mark', `\ufeff${textPart('secret')}`],
    ['a header of 20 KB', gossip.repeat(5) + textPart('secret')],
    ['a header of 200 KB', gossip.repeat(50) + textPart('secret')],
  ])('with %s gives its text', async (_, entity) => {
    expect(await expander.mail(mailOf(await seal(entity)))).toMatchObject({
      text: 'secret',
      attachments: [],
      errors: [],
    });
  });

  test('that is a bare file stays a file', async () => {
    const { text, attachments } = await expander.mail(mailOf(await seal('<?xml version="1.0"?><a/>')));
    expect([text, attachments.length]).toEqual([undefined, 1]);
  });
});

describe('an inline message', () => {
  const inline = (armor) => mailOf(textPart(armor, 'text/plain; charset=utf-8'));

  test('that holds a MIME entity gives its bodies and files', async () => {
    const { text, attachments } = await expander.mail(inline(await pgpEncrypted(INNER, pgp)));
    expect([text, attachments.map(({ filename }) => filename)]).toEqual(['secret', ['a.pdf']]);
  });

  test('that only starts like a header is text', async () => {
    const words = 'Note: call me\r\n\r\nsoon';
    expect((await expander.mail(inline(await pgpEncrypted(words, pgp)))).text).toBe(words);
  });

  test.each([
    ['a no-break space on its empty line', (armor) => armor.replace('\n\n', '\n\u00a0\n')],
    ['a no-break space after each line', (armor) => armor.replaceAll('\n', '\u00a0\n')],
    ['a byte order mark', (armor) => `\ufeff${armor}`],
    ['each line indented', (armor) => armor.replace(/^/gm, '  ')],
    ['a long comment without a space', (armor) => armor.replace('\n', `\nComment:${'x'.repeat(600)}\n`)],
  ])('with %s is opened, or flagged without its key', async (_, change) => {
    const input = inline(change(await pgpEncrypted('secret', pgp)));
    expect(await expander.mail(input)).toMatchObject({ text: 'secret', errors: [] });
    expect(await new MimeExpander().mail(input)).toMatchObject({ text: undefined, errors: [{ code: 'ENCRYPTED' }] });
  });

  test('that is wrapped in HTML is not given as text, and flagged unless it repeats the plain body', async () => {
    const armor = await pgpEncrypted('secret', pgp);
    const head = '<html><head><style>p { margin: 0 }</style></head>';
    const html = textPart(`${head}<div>&nbsp;${armor.replaceAll('\n', '<br>')}</div>`, 'text/html');
    const both = mailOf(multipart([textPart(armor), html], 'a', 'alternative'));
    const withheld = { text: undefined, html: undefined, errors: [{ code: 'ENCRYPTED' }] };
    expect(await expander.mail(mailOf(html))).toMatchObject(withheld);
    expect(await new MimeExpander().mail(both)).toMatchObject(withheld);
    expect(await expander.mail(both)).toMatchObject({ text: 'secret', html: undefined, errors: [] });
    const quoted = mailOf(textPart(`<p>Is this right?</p><pre>\n${armor}</pre>`, 'text/html'));
    expect(await expander.mail(quoted)).toMatchObject({ html: expect.stringContaining('right?'), errors: [] });
  });

  test('whose comment was folded is not given as text', async () => {
    const armor = (await pgpEncrypted('secret', pgp)).replace('\n', '\nComment: made with\nsome program\n');
    const { text, errors } = await expander.mail(inline(armor));
    expect([text, errors.length]).toEqual([undefined, 1]);
  });
});

describe('mail() never joins decrypted text to HTML from outside its envelope', () => {
  const OPENING = textPart('<img src="https://example.com/?', 'text/html');
  const CLOSING = textPart('">', 'text/html');
  const SECRET = textPart('secret', 'text/html');

  test.each([
    ['S/MIME', bySmime],
    ['PGP/MIME', byPgp],
  ])('%s between plain parts, and between parts that a stranger encrypted', async (_, seal) => {
    const between = await expander.mail(mail([OPENING, await seal(SECRET), CLOSING]));
    expect([between.html, between.htmlWithImages()]).toEqual(['secret', 'secret']);
    expect(between.parts.map((part) => part.text())).toContain('">');
    const sealed = [await seal(OPENING), await seal(SECRET), await seal(CLOSING)];
    expect((await expander.mail(mail(sealed))).html).toBe('<img src="https://example.com/?');
    const nested = await seal(multipart([OPENING, await seal(SECRET), CLOSING], 'n'));
    expect((await expander.mail(mailOf(nested))).html).toBe('<img src="https://example.com/?\n">');
  });

  test('an inline message inside an HTML body', async () => {
    const body = textPart(`${await pgpEncrypted('secret', pgp)}">`, 'text/html');
    expect(await expander.mail(mail([OPENING, body]))).toMatchObject({ text: 'secret', html: undefined });
  });
});
