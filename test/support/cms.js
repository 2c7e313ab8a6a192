// Writes the structures of S/MIME (RFC 5652), with keys that are made as the tests run.
import * as crypto from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { base64, concat, entity } from './build.js';

export function der(tag, ...pieces) {
  const content = concat(...pieces);
  const { length } = content;
  const digits = Buffer.from(
    length
      .toString(16)
      .padStart(8, '0')
      .replace(/^(00)+/, ''),
    'hex',
  );
  return concat(Buffer.of(tag, ...(length < 128 ? [length] : [128 + digits.length, ...digits])), content);
}

/** BER of no stated length. */
export const endless = (tag, ...pieces) => concat(Buffer.of(tag, 0x80), ...pieces, Buffer.alloc(2));
export const sequence = (...pieces) => der(0x30, ...pieces);
export const octets = (bytes) => der(4, bytes);
export const integer = (value) => der(2, Buffer.of(value));

export function oid(dotted) {
  const [first, second, ...rest] = dotted.split('.').map(Number);
  const digits = (value, more) => [...(value > 127 ? digits(value >> 7, 128) : []), (value & 127) | more];
  return der(6, Buffer.from([first * 40 + second, ...rest].flatMap((value) => digits(value, 0))));
}

export const pkcs = (rest) => oid(`1.2.840.113549.1.${rest}`);
export const nist = (rest) => oid(`2.16.840.1.101.3.4.${rest}`);
export const DATA = pkcs('7.1');
const NAME = sequence(der(0x31, sequence(oid('2.5.4.3'), der(0x0c, 'example.com'))));
const CIPHERS = {
  'aes-128-cbc': nist('1.2'),
  'aes-192-cbc': nist('1.22'),
  'aes-256-cbc': nist('1.42'),
  'aes-128-gcm': nist('1.6'),
  'aes-256-gcm': nist('1.46'),
  'des-ede3-cbc': oid('1.2.840.113549.3.7'),
  'camellia-128-cbc': oid('1.2.392.200011.61.1.1.1.2'),
};

export const contentInfo = (kind, ...fields) => sequence(pkcs(kind), der(0xa0, sequence(...fields)));

export const compressed = (content, deflated = deflateSync(content)) =>
  contentInfo('9.16.1.9', integer(0), sequence(pkcs('9.16.3.8')), sequence(DATA, der(0xa0, octets(deflated))));

/** With no signer. `more` follows the content inside its wrapper. */
export const signed = (content, ...more) =>
  contentInfo(
    '7.2',
    integer(1),
    der(0x31, sequence(nist('2.1'))),
    sequence(DATA, der(0xa0, octets(content), ...more)),
    der(0x31),
  );

export function timestamped(name, content) {
  const about = sequence(der(1, Buffer.of(0)), der(0x0c, name));
  const evidence = der(0xa0, sequence(signed('')));
  return contentInfo(
    '9.16.1.31',
    integer(1),
    der(0x16, 'https://example.com/a'),
    about,
    content ? octets(content) : '',
    evidence,
  );
}

let lastSerial = 0;

/** A key and its self-signed certificate, each as PEM. `kind` is `rsa` or a curve. */
export function identity(kind) {
  const isRsa = kind === 'rsa';
  const pair = crypto.generateKeyPairSync(isRsa ? 'rsa' : 'ec', { modulusLength: 2048, namedCurve: kind });
  const serial = integer(++lastSerial);
  const keyId = crypto.randomBytes(20);
  const algorithm = isRsa ? sequence(pkcs('1.11'), der(5)) : sequence(oid('1.2.840.10045.4.3.2'));
  const validity = sequence(der(0x17, '260101000000Z'), der(0x17, '460101000000Z'));
  const extensions = der(0xa3, sequence(sequence(oid('2.5.29.14'), octets(octets(keyId)))));
  const spki = pair.publicKey.export({ type: 'spki', format: 'der' });
  const fields = sequence(der(0xa0, integer(2)), serial, algorithm, NAME, validity, NAME, spki, extensions);
  const certificate = sequence(fields, algorithm, der(3, '\0', crypto.sign('sha256', fields, pair.privateKey)));
  const key = pair.privateKey.export({ type: 'pkcs8', format: 'pem' });
  const cert = new crypto.X509Certificate(certificate).toString();
  return { ...pair, serial, keyId, key, cert, pem: key + cert };
}

/** `padding` is `v1.5`, or the hash of OAEP. `change` may spoil the encrypted key. */
export const byRsa =
  (to, padding = 'sha256', { byKeyId = false, change = (bytes) => bytes } = {}) =>
  (key) => {
    const hash = sequence(nist('2.1'));
    const oaep = padding === 'sha1' ? sequence() : sequence(der(0xa0, hash), der(0xa1, sequence(pkcs('1.8'), hash)));
    const [algorithm, options] =
      padding === 'v1.5'
        ? [sequence(pkcs('1.1'), der(5)), { padding: crypto.constants.RSA_PKCS1_PADDING }]
        : [sequence(pkcs('1.7'), oaep), { oaepHash: padding }];
    const address = byKeyId ? [integer(2), der(0x80, to.keyId)] : [integer(0), sequence(NAME, to.serial)];
    return sequence(address, algorithm, octets(change(crypto.publicEncrypt({ key: to.publicKey, ...options }, key))));
  };

/** ECDH with SHA-256 and AES-128 key wrap (RFC 5753). */
export const byAgreement =
  ({ publicKey, serial = integer(1) }, { nonce, own = crypto.randomBytes(31) } = {}) =>
  (key) => {
    const { x, y } = publicKey.export({ format: 'jwk' });
    const ecdh = crypto.createECDH(publicKey.asymmetricKeyDetails.namedCurve);
    ecdh.setPrivateKey(own);
    const secret = ecdh.computeSecret(concat('\x04', Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')));
    const wrap = sequence(nist('1.5'));
    const shared = sequence(wrap, nonce ? der(0xa0, octets(nonce)) : '', der(0xa2, octets(Buffer.of(0, 0, 0, 128))));
    const derived = crypto
      .createHash('sha256')
      .update(concat(secret, '\0\0\0\x01', shared))
      .digest();
    const cipher = crypto.createCipheriv('id-aes128-wrap', derived.subarray(0, 16), Buffer.alloc(8, 0xa6));
    return der(
      0xa1,
      integer(3),
      der(0xa0, der(0xa1, sequence(oid('1.2.840.10045.2.1')), der(3, '\0', ecdh.getPublicKey()))),
      nonce ? der(0xa1, octets(nonce)) : '',
      sequence(oid('1.3.132.1.11.1'), wrap),
      sequence(sequence(sequence(NAME, serial), octets(concat(cipher.update(key), cipher.final())))),
    );
  };

/** `pieceBytes` makes it BER in pieces. Under GCM there is an attribute, which the tag covers. */
export function enveloped(content, recipients, options = {}) {
  const { cipher: name = 'aes-256-cbc', pieceBytes, tagBytes = 16, random = crypto.randomBytes } = options;
  const { keyLength, ivLength, mode } = crypto.getCipherInfo(name);
  const [key, iv] = [random(keyLength), random(ivLength)];
  const isGcm = mode === 'gcm';
  const cipher = crypto.createCipheriv(name, key, iv);
  const attribute = sequence(pkcs('9.3'), der(0x31, DATA));
  if (isGcm) cipher.setAAD(der(0x31, attribute));
  const ciphertext = concat(cipher.update(Buffer.from(content)), cipher.final());
  const pieces = Array.from({ length: pieceBytes ? Math.ceil(ciphertext.length / pieceBytes) : 0 }, (_, index) =>
    octets(ciphertext.subarray(index * pieceBytes, (index + 1) * pieceBytes)),
  );
  const wrap = pieceBytes ? endless : der;
  const algorithm = sequence(CIPHERS[name], isGcm ? sequence(octets(iv), integer(tagBytes)) : octets(iv));
  const fields = [
    integer(isGcm ? 0 : 2),
    der(0x31, ...recipients.map((recipient) => recipient(key))),
    wrap(0x30, DATA, algorithm, pieceBytes ? endless(0xa0, pieces) : der(0x80, ciphertext)),
    ...(isGcm ? [der(0xa1, attribute), octets(cipher.getAuthTag().subarray(0, tagBytes))] : []),
  ];
  return wrap(0x30, pkcs(isGcm ? '9.16.1.23' : '7.3'), wrap(0xa0, wrap(0x30, fields)));
}

export const p7m = (bytes) =>
  entity(
    ['Content-Type: application/pkcs7-mime; name="smime.p7m"', 'Content-Transfer-Encoding: base64'],
    base64(bytes),
  );
