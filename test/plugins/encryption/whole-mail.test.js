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
