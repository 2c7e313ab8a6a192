import { constants, privateDecrypt, publicEncrypt } from 'node:crypto';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { concat, mailOf, multipart } from '../../support/build.js';
import { byAgreement, byRsa, enveloped, identity, p7m, signed } from '../../support/cms.js';
import { seeded } from '../../support/random.js';
import { BOTH, FILE, HELLO } from '../../support/samples.js';
import { changed, chunked, codesOf, listing, onlyPart, partsOf } from '../../support/walk.js';

const [alice, bob, p256, p521] = ['rsa', 'rsa', 'P-256', 'P-521'].map(identity);
const INNER = multipart([HELLO, FILE]);
const LARGE = Buffer.from(seeded('smime').text(300_000));
const opened = async (input, options) => (await listing(input, options)).flatMap(([, ...rest]) => rest);
const locked = (type) => alice.privateKey.export({ type, format: 'pem', cipher: 'aes-128-cbc', passphrase: 'sésame' });

function nodeTakesV15() {
  const padding = constants.RSA_PKCS1_PADDING;
  try {
    return Boolean(
      privateDecrypt({ key: alice.key, padding }, publicEncrypt({ key: alice.key, padding }, LARGE.subarray(0, 9))),
    );
  } catch {
    return false;
  }
}

describe('what is decrypted', () => {
  test.each(['aes-128-cbc', 'aes-192-cbc', 'aes-256-cbc', 'aes-128-gcm', 'aes-256-gcm', 'des-ede3-cbc'])(
    '%s',
    async (cipher) => {
      const mail = mailOf(p7m(enveloped(INNER, [byRsa(alice)], { cipher })));
      expect(await opened(mail, { keys: [alice.pem] })).toEqual(BOTH);
    },
  );

  test.each([
    ['OAEP with its default hash', byRsa(alice, 'sha1'), alice],
    ['ECDH on P-256', byAgreement(p256), p256],
    ['ECDH on P-521 with a nonce', byAgreement(p521, { nonce: Buffer.alloc(64, 1) }), p521],
  ])('%s, among other recipients and keys', async (_, recipient, { key }) => {
    const data = enveloped('alpha', [byAgreement(identity('P-256')), recipient]);
    expect(await opened(data, { keys: [bob.key, identity('P-384').pem, key] })).toEqual(['alpha']);
  });

  test.each([
    ['its serial number', {}, alice.pem],
    ['its key identifier', { byKeyId: true }, alice.pem],
    ['no certificate', {}, alice.key],
  ])('PKCS #1 v1.5 by %s, unless Node refuses it', async (_, options, key) => {
    const data = enveloped('alpha', [byRsa(alice, 'v1.5', options)]);
    const { body, error } = await onlyPart(data, { keys: [key] });
    if (nodeTakesV15()) expect([`${body}`, error]).toEqual(['alpha', undefined]);
    else expect([body, error.code, error.message]).toEqual([data, 'UNSUPPORTED', expect.stringMatching(/newer Node/)]);
  });

  test('signed, encrypted and signed again', async () => {
    const mail = mailOf(p7m(signed(p7m(enveloped(p7m(signed(INNER)), [byRsa(alice)])))));
    expect(await opened(mail, { keys: [alice.pem] })).toEqual(BOTH);
  });

  test('a file in BER, from a stream, takes the place of its envelope', async () => {
    const input = chunked(enveloped(LARGE, [byRsa(alice)], { pieceBytes: 1000 }), 777);
    expect(await listing(input, {}, { keys: [alice.pem], filename: 'a.txt.p7m' })).toEqual([['a.txt', `${LARGE}`]]);
  });

  test('bytes after the envelope flag its content', async () => {
    const data = concat(enveloped('alpha', [byRsa(alice)]), 'beta');
    expect(await opened(data, { keys: [alice.pem] })).toEqual(['alpha', 'DAMAGED']);
  });
});

describe('keys', () => {
  const DATA = enveloped('alpha', [byRsa(alice)]);

  test.each([
    ['a KeyObject', alice.privateKey],
    ['bytes', new Uint8Array(Buffer.from(alice.pem))],
    ['PKCS #1', alice.privateKey.export({ type: 'pkcs1', format: 'pem' })],
    [
      'a file of several, with notes and CRLF',
      `\ufeffBag Attributes\n${bob.pem}${alice.cert}${alice.key}`.replaceAll('\n', '\r\n'),
    ],
    ['an environment variable', alice.pem.replaceAll('\n', '\\n')],
    ['locked PKCS #8', locked('pkcs8') + alice.cert],
    ['locked PKCS #1', locked('pkcs1')],
  ])('may be %s', async (_, key) => {
    expect(await opened(DATA, { keys: [key], passwords: ['wrong', 'sésame'] })).toEqual(['alpha']);
  });

  test('a function is asked about the encrypted part only, and no password is asked for', async () => {
    const asked = [];
    const keys = ({ filename }) => asked.push(filename) && [alice.pem];
    const passwords = () => asked.push('passwords') && [];
    await partsOf(mailOf(p7m(signed(p7m(DATA)))), { keys, passwords });
    expect(asked).toEqual(['smime.p7m']);
  });

  test('one that stays locked is named, and neither it nor the password is quoted', async () => {
    const part = await onlyPart(DATA, { keys: [bob.pem, locked('pkcs8')], passwords: ['hunter2'] });
    expect([part.error.code, part.error.message]).toEqual(['ENCRYPTED', expect.stringContaining('key 2 of 2')]);
    expect(JSON.stringify(part)).not.toMatch(/hunter2|PRIVATE/);
  });

  test.each([
    ['a path', 'alice.pem'],
    ['a certificate', alice.cert],
    ['a public KeyObject', alice.publicKey],
    ['a key that is cut', alice.key.slice(0, 300)],
    ['a key that lacks a line', alice.key.replace(/\n.{64}/, '')],
    ['a locked key that lacks a line', locked('pkcs8').replace(/.*\n.*\n(?=-----END)/, '')],
  ])('%s is an error that says which', async (_, key) => {
    const error = await partsOf(DATA, { keys: [alice.pem, key] }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TypeError);
    expect([error.message, error.cause]).toEqual([
      expect.stringMatching(/^key 2 of 2 in keys [ -~]{9,140}$/),
      undefined,
    ]);
  });
});

describe('what is not decrypted arrives whole', () => {
  test.each([[[]], [[bob.pem]]])('from a stream too, when no key is given or fits', async (keys) => {
    const data = enveloped(LARGE, [byRsa(alice)]);
    expect(await codesOf(chunked(data, 5000), { keys })).toEqual([[data.length, 'ENCRYPTED']]);
  });

  test('a wrong key and bad padding give the same error', async () => {
    const errorOf = async (data, key) => (await onlyPart(data, { keys: [key] })).error.toJSON();
    const data = enveloped('x'.repeat(20), [byRsa(alice)]);
    const wrong = await errorOf(data, bob.key);
    expect(wrong.code).toBe('ENCRYPTED');
    // The last byte of the block before turns the padding's length into 140.
    expect(await errorOf(changed(data, -17, 0x80), alice.pem)).toEqual(wrong);
    const spoiled = byRsa(alice, 'sha256', { change: (bytes) => changed(bytes, 9) });
    expect(await errorOf(enveloped('x', [spoiled]), alice.pem)).toEqual(wrong);
  });

  test.each([
    ['with its certificate', alice.pem, 'DAMAGED'],
    ['alone', alice.key, 'ENCRYPTED'],
  ])('under GCM and v1.5, bad padding and a wrong content key give one error for a key %s', async (_, key, code) => {
    const errorOf = async (recipient) =>
      (await onlyPart(enveloped('x', [recipient], { cipher: 'aes-128-gcm' }), { keys: [key] })).error.toJSON();
    const wrongKey = await errorOf(() => byRsa(alice, 'v1.5')(Buffer.alloc(16)));
    expect(await errorOf(byRsa(alice, 'v1.5', { change: (bytes) => changed(bytes, 9) }))).toEqual(wrongKey);
    expect([wrongKey.code, wrongKey.reason]).toEqual(
      nodeTakesV15() ? [code, undefined] : ['UNSUPPORTED', 'needs-package'],
    );
  });

  test('a key that comes with another certificate is not said not to fit', async () => {
    const data = enveloped('x', [byRsa({ ...alice, serial: bob.serial }, 'v1.5')]);
    expect((await onlyPart(data, { keys: [alice.pem] })).error.message).toMatch(/none of the given certificates/);
  });

  test.each([
    ['content', -2000],
    ['attribute', -20],
    ['tag', -1],
  ])('with a changed %s under GCM, streams gives no plaintext', async (_, at) => {
    const data = changed(enveloped(LARGE, [byRsa(alice)], { cipher: 'aes-256-gcm' }), at);
    const seen = [];
    for await (const part of new MimeExpander({ keys: [alice.pem] }).streams(chunked(data, 5000)))
      seen.push([Buffer.concat(await part.stream.toArray()).equals(data), part.error.code]);
    expect(seen).toEqual([[true, 'DAMAGED']]);
  });

  test.each([
    ['a tag that is too short', enveloped('alpha', [byRsa(alice)], { cipher: 'aes-128-gcm', tagBytes: 4 }), 'DAMAGED'],
    ['another cipher', enveloped('alpha', [byRsa(alice)], { cipher: 'camellia-128-cbc' }), 'UNSUPPORTED'],
    ['a cut', enveloped('alpha', [byRsa(alice)]).subarray(0, -5), 'TRUNCATED'],
  ])('with %s', async (_, data, code) => {
    expect(await codesOf(data, { keys: [alice.pem] })).toEqual([[data.length, code]]);
  });
});
