import { deflateRawSync, gzipSync } from 'node:zlib';
import { attachment, concat, mail, mailOf, multipart, textPart } from '../build.js';
import { byRsa, der, endless, enveloped, identity, pkcs } from '../cms.js';
import { pgpEncrypted, pgpKey, pgpPacket } from '../openpgp.js';
import {
  authority,
  certify,
  email,
  keyPair,
  nameConstraints,
  otherNames,
  signaturePart,
  signedData,
  signerInfo,
  signOpaque,
} from '../signing.js';

const repeated = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);
const hex = (digits) => Buffer.from(digits, 'hex');
const compressed = (packets) => pgpPacket(8, '\x01', deflateRawSync(packets));
const CIPHERTEXT = pgpPacket(18, Buffer.alloc(60, 1));

/** A mail that holds so many copies of a file. */
function copies(name, bytes, count, options) {
  const inner = mail(Array(count).fill(attachment(name, bytes)));
  return { input: mail([attachment('a.eml.gz', gzipSync(inner))]), options, method: 'walk' };
}

const signedFields = (...fields) => endless(0x30, pkcs('7.2'), endless(0xa0, endless(0x30, der(2, '\x01'), ...fields)));

const checked = (data, count) => copies('a.p7m', data, count, { signatures: { trust: [certify('Root').pem] } });

/** Each takes a scale, so that a test can ask for a small one. */
export const hostile = {
  'OpenPGP content in pieces of one byte': (scale = 1) =>
    copies('a.gpg', compressed(concat(hex('cbe062'), repeated(hex('e000'), 5e6 * scale), '\0')), 1),
  'empty OpenPGP packets': (scale = 1) => copies('a.gpg', compressed(repeated(hex('ca00'), 5e6 * scale)), 1),
  'OpenPGP passwords at the most rounds': (scale = 1) => {
    const message = concat(repeated(pgpPacket(3, hex('040903080000000000000000ff')), 4), CIPHERTEXT);
    return copies('a.gpg', message, Math.ceil(200 * scale), { passwords: ['secret'] });
  },
  'OpenPGP passwords under Argon2': (scale = 1) => {
    const message = concat(pgpPacket(3, hex('040904'), Buffer.alloc(16), hex('030110')), CIPHERTEXT);
    return copies('a.gpg', message, Math.ceil(200 * scale), { passwords: ['secret'] });
  },
  'hidden OpenPGP recipients': async (scale = 1) => {
    const { privateKey } = await pgpKey({ type: 'rsa', rsaBits: 2048 });
    const recipient = pgpPacket(1, hex('0300000000000000000107f9'), Buffer.alloc(256, 1));
    return copies('a.gpg', concat(repeated(recipient, 3000 * scale), CIPHERTEXT), 5, { keys: [privateKey] });
  },
  'copies of one OpenPGP message': async (scale = 1) => {
    const key = await pgpKey();
    return copies('a.gpg', await pgpEncrypted('a', key, { format: 'binary' }), 20_000 * scale, {
      keys: [key.privateKey],
    });
  },
  'S/MIME recipients': (scale = 1) => {
    const owner = identity('rsa');
    const recipient = byRsa(owner, 'sha1', { change: () => Buffer.alloc(256, 1) })(Buffer.alloc(32));
    return copies(
      'a.p7m',
      enveloped(
        'a',
        Array(3000 * scale).fill(() => recipient),
      ),
      20,
      { keys: [owner.key] },
    );
  },
  'S/MIME content in pieces of one byte': (scale = 1) => {
    const content = endless(0xa0, endless(0x24, repeated(hex('040161'), 5e6 * scale)));
    return copies('a.p7m', signedFields(der(0x31), endless(0x30, pkcs('7.1'), content)), 1);
  },
  'certificates that have all signed one another': () => {
    const first = certify('Mesh', undefined, [authority()]);
    const mesh = Array.from({ length: 30 }, () => certify('Mesh', first, [authority()], { pair: first.pair }));
    return checked(signOpaque('a', [certify('Ann', first), ...mesh]), 1);
  },
  'certificates of one name': (scale = 1) => {
    const pair = keyPair('P-521');
    const twins = Array.from({ length: 20 + 30 * scale }, () => certify('Twin', undefined, [authority()], { pair }));
    const issuer = certify('Twin', undefined, [], { pair: keyPair('P-521') });
    const signers = Array.from({ length: 2 + 60 * scale }, () => certify('Ann', issuer));
    const data = signedData(
      'a',
      signers.slice(0, 32).map((signer) => signerInfo('a', signer)),
      [...signers, ...twins],
    );
    return checked(data, 1);
  },
  'names under name constraints': (scale = 1) => {
    const names = (text) =>
      Array.from({ length: 200 + 20_000 * scale }, (_, index) => email(`${text}${index}.example`));
    const issuer = certify('Issuer', undefined, [authority(), nameConstraints('excluded', ...names('b'))]);
    return checked(signOpaque('a', [certify('Ann', issuer, [otherNames(...names('ann@a'))]), issuer]), 1);
  },
  'signers who each hash all the content': (scale = 1) => {
    const [signer, content] = [certify('Ann'), Buffer.alloc(4e7 * scale)];
    return checked(signedData(content, Array(32).fill(signerInfo(content, signer, { attributes: null })), [signer]), 1);
  },
  'parts under many signers at many levels': (scale = 1) => {
    const signature = signaturePart(signedData(undefined, Array(32).fill(der(0x30)), []));
    let signed = multipart(Array(100_000 * scale).fill(textPart('a')));
    for (let level = 0; level < 30; level++) signed = multipart([signed, signature], `s${level}`, 'signed');
    return { input: mailOf(signed), options: { signatures: true }, method: 'mail' };
  },
  'empty BER elements': (scale = 1) =>
    copies('a.p7m', signedFields(endless(0x31, repeated(hex('0500'), 5e6 * scale))), 1),
};
