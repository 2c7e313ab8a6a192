import { MimeExpander } from 'mime-expander';
import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { attachment, concat, mail, mailOf, multipart, textPart } from '../../support/build.js';
import { identity } from '../../support/cms.js';
import { pgpEncrypted, pgpKey, pgpMime, pgpPacket } from '../../support/openpgp.js';
import { seeded } from '../../support/random.js';
import { BOTH, FILE, HELLO } from '../../support/samples.js';
import { changed, chunked, codesOf, listing, onlyPart, partsOf } from '../../support/walk.js';

const [alice, bob] = [await pgpKey(), await pgpKey()];
const keys = [alice.privateKey];
const format = 'binary';
const LARGE = Buffer.from(seeded('openpgp').text(300_000));
const ARMORED = await pgpEncrypted('alpha', alice);
const BINARY = await pgpEncrypted('alpha', alice, { format });
const opened = async (...args) => (await listing(...args)).flatMap(([, ...rest]) => rest);
const zlib = { preferredCompressionAlgorithm: openpgp.enums.compression.zlib };

describe('what is decrypted', () => {
  test('PGP/MIME, whose first part keeps its type', async () => {
    const parts = await partsOf(pgpMime(await pgpEncrypted(multipart([HELLO, FILE]), alice)), { keys });
    expect(parts.map(({ body }) => body.toString('latin1'))).toEqual(['Version: 1', ...BOTH]);
    expect(parts.map(({ type }) => type)).toEqual(['application/pgp-encrypted', 'text/plain', 'application/pdf']);
  });

  test.each([
    ['signed inside', async () => ({ signingKeys: await openpgp.readPrivateKey({ armoredKey: bob.privateKey }) })],
    ['for a hidden recipient', () => ({ wildcard: true })],
    ['compressed', () => ({ config: zlib })],
  ])('a file that is %s, from a stream', async (_, options) => {
    const input = chunked(await pgpEncrypted(LARGE, alice, { format, ...(await options()) }), 999);
    const given = [identity('P-256').pem, bob.privateKey, alice.privateKey];
    expect(await listing(input, { keys: given }, { filename: 'a.txt.gpg' })).toEqual([['a.txt', `${LARGE}`]]);
  });

  test('version 6 keys and authenticated chunks', async () => {
    const modern = await pgpKey({ type: 'curve25519', config: { v6Keys: true, aeadProtect: true } });
    const data = await pgpEncrypted(LARGE, modern, { format });
    expect(await opened(data, { keys: [modern.privateKey] })).toEqual([`${LARGE}`]);
    expect(await codesOf(changed(data, -40), { keys: [modern.privateKey] })).toEqual([[data.length, 'DAMAGED']]);
  });

  test.each([
    ['orders.pgp', 'orders.csv'],
    ['today.csv.pgp', 'today.csv'],
  ])('%s that holds orders.csv gives %s', async (filename, path) => {
    const data = await pgpEncrypted('a,b', alice, { format, filename: 'orders.csv' });
    expect(await listing(data, { keys }, { filename })).toEqual([[path, 'a,b']]);
  });

  test('a message and a key that PowerShell has saved in UTF-16', async () => {
    const wide = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const [input, info] = [wide(ARMORED), { filename: 'a.asc' }];
    expect(await opened(input, { keys: [wide(alice.privateKey)] }, info)).toEqual(['alpha']);
    for (const given of [[], [bob.privateKey]])
      expect(await codesOf(input, { keys: given }, info)).toEqual([[input.length, 'ENCRYPTED']]);
  });

  test('each message in a text, and the text around them', async () => {
    const foreign = (await pgpEncrypted('gamma', bob)).trim();
    const text = `Dear Al,${'\n'}${ARMORED}${await pgpEncrypted('beta', alice)}${foreign}\nBye`;
    expect(await opened(text, { keys }, { filename: 'a.asc' })).toEqual([
      'Dear Al,\n',
      'alpha',
      'beta',
      foreign,
      'ENCRYPTED',
      '\nBye',
    ]);
  });

  test.each([
    ['with a byte order mark and CRLF', `\ufeff${ARMORED.replaceAll('\n', '\r\n')}`],
    ['with CR line ends', ARMORED.replaceAll('\n', '\r')],
    ['without its empty line', ARMORED.replace('\n\n', '\n')],
    ['without its checksum', ARMORED.replace(/^=.{4}\n/m, '')],
  ])('armor %s', async (_, text) => {
    expect(await opened(text, { keys })).toEqual(['alpha']);
  });

  test('a second message after the first flags it', async () => {
    expect(await opened(concat(BINARY, BINARY), { keys })).toEqual(['alpha', 'DAMAGED']);
  });

  test('a message that is only signed needs no key', async () => {
    const signingKeys = await openpgp.readPrivateKey({ armoredKey: bob.privateKey });
    const message = await openpgp.createMessage({ binary: Uint8Array.of(97) });
    expect(await opened(await openpgp.sign({ message, signingKeys }))).toEqual(['a']);
  });
});

describe('keys and passwords', () => {
  test('a locked key takes its passphrase from the passwords, or is named', async () => {
    const locked = await pgpKey({ passphrase: 'sésame' });
    const data = await pgpEncrypted('alpha', locked);
    expect(await opened(data, { keys: [locked.privateKey], passwords: ['wrong', 'sésame'] })).toEqual(['alpha']);
    const { error } = await onlyPart(data, { keys: [locked.privateKey], passwords: ['wrong'] });
    expect([error.code, error.message]).toEqual(['ENCRYPTED', expect.stringContaining('key 1 of 1')]);
  });

  test('a key may be binary, or one of several in a text', async () => {
    const binary = (await openpgp.readPrivateKey({ armoredKey: alice.privateKey })).write();
    expect(await opened(BINARY, { keys: [binary] })).toEqual(['alpha']);
    expect(await opened(BINARY, { keys: [bob.privateKey + alice.privateKey] })).toEqual(['alpha']);
  });

  test.each([
    ['a public key', alice.publicKey.armor()],
    ['a key that is cut', alice.privateKey.slice(0, 200)],
  ])('%s is an error that says which', async (_, key) => {
    await expect(partsOf(BINARY, { keys: [bob.privateKey, key] })).rejects.toThrow(/^key 2 of 2 in keys/);
  });

  test('no password is asked for a message that only a key opens', async () => {
    const passwords = () => expect.unreachable();
    expect(await codesOf(BINARY, { passwords })).toEqual([[BINARY.length, 'ENCRYPTED']]);
    expect(await opened(BINARY, { keys, passwords })).toEqual(['alpha']);
  });
});

describe('a key that fits', () => {
  /** Encrypts to one key packet, whatever its key's flags and preferences say. */
  async function sentTo(keyPacket, algorithm, cipherByte = openpgp.enums.symmetric[algorithm]) {
    const data = new Uint8Array(Number(algorithm.slice(3)) / 8).fill(7);
    const message = await openpgp.createMessage({ text: 'alpha' });
    const ciphertext = await openpgp.encrypt({ message, sessionKey: { data, algorithm }, format });
    const recipient = openpgp.PublicKeyEncryptedSessionKeyPacket.fromObject({
      version: 3,
      encryptionKeyPacket: keyPacket,
      sessionKey: data,
      sessionKeyAlgorithm: cipherByte,
    });
    await recipient.encrypt(keyPacket);
    return concat(pgpPacket(1, recipient.write()), ciphertext);
  }

  test('opens what was sent to its primary key, or under a cipher that it does not prefer', async () => {
    const { publicKey, privateKey } = await pgpKey({ type: 'rsa', rsaBits: 2048 });
    expect(await opened(await sentTo(publicKey.keyPacket, 'aes256'), { keys: [privateKey] })).toEqual(['alpha']);
    expect(await opened(await sentTo(alice.publicKey.subkeys[0].keyPacket, 'aes192'), { keys })).toEqual(['alpha']);
  });

  test('opens though its self-signatures cannot be verified', async () => {
    const key = await openpgp.readPrivateKey({ armoredKey: alice.privateKey });
    key.subkeys[0].bindingSignatures = [];
    expect(await opened(BINARY, { keys: [key.armor()] })).toEqual(['alpha']);
  });

  test('says that the cipher or its own secret is lacking', async () => {
    const camellia = await sentTo(alice.publicKey.subkeys[0].keyPacket, 'aes256', 13);
    expect((await onlyPart(camellia, { keys })).error.message).toMatch(/^the cipher Camellia/);
    const stub = await openpgp.readPrivateKey({ armoredKey: alice.privateKey });
    stub.subkeys[0].keyPacket.makeDummy();
    expect((await onlyPart(BINARY, { keys: [stub.armor()] })).error.message).toMatch(/smartcard/);
  });

  test('gives one error for a changed session key and for changed content', async () => {
    const errors = await Promise.all([70, -1].map(async (at) => (await onlyPart(changed(BINARY, at), { keys })).error));
    expect(errors.map(({ code, message }) => [code, message])).toEqual(Array(2).fill(['DAMAGED', errors[1].message]));
  });
});

describe('what is not decrypted arrives whole', () => {
  test.each([
    ['no key', alice, {}],
    ['a wrong key', alice, { keys: [bob.privateKey] }],
    ['no password', 'secret', {}],
    ['wrong passwords', 'secret', { passwords: ['a', 'b', 'c'] }],
  ])('with %s', async (_, to, options) => {
    for (const form of ['armored', 'binary']) {
      const data = Buffer.from(await pgpEncrypted(LARGE, to, { format: form }));
      const { body, error } = await onlyPart(chunked(data, 5000), options);
      expect([body.equals(data), error.code]).toEqual([true, 'ENCRYPTED']);
    }
  });

  test.each([9, 18, 20])('with a key that gives what looks like a packet of type %i', async (tag) => {
    const sessionKey = { algorithm: 'aes128', data: new Uint8Array(16) };
    const packets = new openpgp.PacketList();
    packets.write = () => Uint8Array.of(0xc0 | tag, 3, 1, 2, 3);
    const message = new openpgp.Message(packets);
    const data = await openpgp.encrypt({
      message,
      sessionKey,
      passwords: 'secret',
      config: { s2kIterationCountByte: 16 },
    });
    expect(await codesOf(data, { passwords: ['secret'] })).toEqual([[data.length, 'DAMAGED']]);
  });

  test.each([200, 100_000, -1])('with byte %i changed, streams gives no plaintext', async (at) => {
    const data = changed(await pgpEncrypted(LARGE, alice, { format }), at);
    const seen = [];
    for await (const part of new MimeExpander({ keys }).streams(chunked(data, 5000)))
      seen.push([Buffer.concat(await part.stream.toArray()).equals(data), part.error.code]);
    expect(seen).toEqual([[true, 'DAMAGED']]);
  });

  test.each([
    ['a file', BINARY.subarray(0, -9)],
    ['armor', ARMORED.slice(0, -50)],
  ])('%s that is cut', async (_, data) => {
    expect(await codesOf(data, { keys })).toEqual([[data.length, 'TRUNCATED']]);
  });

  test('an unnamed payload keeps the name that its mail gives it', async () => {
    expect((await listing(pgpMime(ARMORED))).map(([path]) => path)).toEqual(['part-1.pgp', 'part-2.txt']);
  });

  test('keys, signatures and prose about armor are not flagged', async () => {
    const prose = `It starts so:\n${ARMORED}`;
    const files = [
      attachment('key.asc', alice.publicKey.armor()),
      attachment('key.pgp', Buffer.from(alice.publicKey.write())),
      attachment('a.txt', prose),
    ];
    expect(await codesOf(mail(files), { keys })).toEqual(['sound', 'sound', 'sound']);
    expect(await codesOf(mailOf(textPart('-----BEGIN PGP MESSAGE----- is its first line')))).toEqual(['sound']);
  });
});

describe('limits', () => {
  test('decompression counts once, and is stopped', async () => {
    const data = await pgpEncrypted(Buffer.alloc(8 << 20), 'secret', { format, config: zlib });
    const walk = (maxTotalBytes) => codesOf(data, { passwords: ['secret'], limits: { maxTotalBytes } });
    expect(await walk(12 << 20)).toEqual(['sound']);
    await expect(walk(4 << 20)).rejects.toMatchObject({ code: 'LIMIT' });
  });

  test('what is held until its check counts as a temporary file', async () => {
    const limits = { maxPartBytes: 100_000, maxTempBytes: 200_000 };
    const walk = partsOf(await pgpEncrypted(LARGE, alice, { format }), { keys, limits });
    await expect(walk).rejects.toThrow(/maxTempBytes/);
  });

  test("a sender's choice of Argon2 is held to maxPartBytes", async () => {
    const s2kArgon2Params = { passes: 1, parallelism: 1, memoryExponent: 10 };
    const data = await pgpEncrypted('alpha', 'secret', {
      config: { s2kType: openpgp.enums.s2k.argon2, s2kArgon2Params },
    });
    expect(await opened(data, { passwords: ['secret'] })).toEqual(['alpha']);
    const walk = partsOf(data, { passwords: ['secret'], limits: { maxPartBytes: 2 ** 19 } });
    await expect(walk).rejects.toThrow(/maxPartBytes/);
  });
});

test('a cipher that the package lacks is not taken for a wrong password', async () => {
  const message = await openpgp.createMessage({ text: 'alpha' });
  const data = Buffer.from(await openpgp.encrypt({ message, passwords: ['secret'], format }));
  // The first packet's header and version come before its cipher, and 13 is Camellia with 256 bits.
  data[3] = 13;
  expect(await codesOf(data, { passwords: ['secret'] })).toEqual([[data.length, 'UNSUPPORTED']]);
});
