// Writes certificates (RFC 5280) and signed data (RFC 5652), with keys that are made as the tests run.
import * as crypto from 'node:crypto';
import { attachment, concat, delimited, entity } from './build.js';
import { contentInfo, DATA, der, integer, nist, octets, oid, pkcs, sequence } from './cms.js';

const TRUE = der(1, Buffer.of(255));
const HASHES = { sha1: oid('1.3.14.3.2.26'), sha256: nist('2.1'), sha384: nist('2.2'), sha512: nist('2.3') };
const SCHEMES = {
  rsa: { sha1: pkcs('1.5'), sha256: pkcs('1.11'), sha384: pkcs('1.12') },
  ec: { sha1: oid('1.2.840.10045.4.1'), sha256: oid('1.2.840.10045.4.3.2'), sha384: oid('1.2.840.10045.4.3.3') },
};
export const digestOf = (hash, bytes) => crypto.createHash(hash).update(bytes).digest();

export const extension = (dotted, value, isCritical) => sequence(oid(dotted), isCritical ? TRUE : '', octets(value));
export const authority = (pathLength) =>
  extension('2.5.29.19', sequence(TRUE, pathLength === undefined ? '' : integer(pathLength)), true);
export const keyUsage = (bits) => extension('2.5.29.15', der(3, Buffer.of(0, bits)), true);
export const purposes = (...dotted) => extension('2.5.29.37', sequence(dotted.map(oid)));
export const otherNames = (...names) => extension('2.5.29.17', sequence(names));
export const email = (address) => der(0x81, address);
export const nameConstraints = (kind, ...bases) =>
  extension(
    '2.5.29.30',
    sequence(
      der(
        kind === 'permitted' ? 0xa0 : 0xa1,
        bases.map((base) => sequence(base)),
      ),
    ),
    true,
  );
export const attribute = (rest, ...values) => sequence(pkcs(`9.${rest}`), der(0x31, values));

/** A distinguished name, with a level for each common name. */
export const nameOf = (...names) => sequence(names.map((name) => der(0x31, sequence(oid('2.5.4.3'), der(0x0c, name)))));

/** `kind` is `ed25519`, a curve, or the size of an RSA key. */
export function keyPair(kind = 'P-256') {
  if (kind === 'ed25519') return crypto.generateKeyPairSync(kind);
  return crypto.generateKeyPairSync(typeof kind === 'number' ? 'rsa' : 'ec', {
    modulusLength: Number(kind),
    namedCurve: `${kind}`,
  });
}

/** The identifier of an algorithm, and a function that signs with it. `salt` asks for RSA-PSS. */
function schemeOf(key, hash, salt) {
  const type = key.asymmetricKeyType;
  if (type === 'ed25519') return [sequence(oid('1.3.101.112')), (bytes) => crypto.sign(null, bytes, key)];
  if (salt === undefined) return [sequence(SCHEMES[type][hash]), (bytes) => crypto.sign(hash, bytes, key)];
  const named = sequence(HASHES[hash]);
  const parameters = sequence(der(0xa0, named), der(0xa1, sequence(pkcs('1.8'), named)), der(0xa2, integer(salt)));
  const options = { key, saltLength: salt, padding: crypto.constants.RSA_PKCS1_PSS_PADDING };
  return [sequence(pkcs('1.10'), parameters), (bytes) => crypto.sign(hash, bytes, options)];
}

let lastSerial = 0;

/** A key with its certificate, which is self-signed if there is no issuer. */
export function certify(name, issuer, extensions = [], options = {}) {
  const { pair = keyPair(), hash = 'sha256', salt, from = '200101000000Z', until = '20990101000000Z' } = options;
  const subject = nameOf(...[name].flat());
  const serial = der(2, Buffer.of(1, ++lastSerial >> 8, lastSerial));
  const [algorithm, sign] = schemeOf((issuer ?? pair).privateKey, hash, salt);
  const spki = pair.publicKey.export({ type: 'spki', format: 'der' });
  const keyId = digestOf('sha1', spki);
  const validity = sequence([from, until].map((time) => der(time.length > 13 ? 0x18 : 0x17, time)));
  const issuerName = issuer?.subject ?? subject;
  const added = der(0xa3, sequence(extension('2.5.29.14', octets(keyId)), extensions));
  const fields = sequence(der(0xa0, integer(2)), serial, algorithm, issuerName, validity, subject, spki, added);
  const raw = sequence(fields, algorithm, der(3, '\0', sign(fields)));
  const pem = new crypto.X509Certificate(raw).toString();
  return { ...pair, pair, subject, keyId, id: sequence(issuerName, serial), raw, pem };
}

/** A SignerInfo. `attributes` may change the usual signed attributes, or be `null` for none. */
export function signerInfo(content, signer, options = {}) {
  const isEd25519 = signer.privateKey.asymmetricKeyType === 'ed25519';
  const { hash = isEd25519 ? 'sha512' : 'sha256', salt, byKeyId, attributes = (usual) => usual } = options;
  const [algorithm, sign] = schemeOf(signer.privateKey, hash, salt);
  const signed = attributes?.([
    attribute(3, DATA),
    attribute(5, der(0x17, '260304050607Z')),
    attribute(4, octets(digestOf(hash, content))),
  ]);
  return sequence(
    byKeyId ? [integer(3), der(0x80, signer.keyId)] : [integer(1), signer.id],
    sequence(HASHES[hash]),
    signed ? der(0xa0, signed) : '',
    options.algorithm ?? algorithm,
    octets(sign(signed ? der(0x31, signed) : Buffer.from(content))),
  );
}

/** Without `content` it is a detached signature. */
export const signedData = (content, signerInfos, certified) =>
  contentInfo(
    '7.2',
    integer(1),
    der(0x31, sequence(HASHES.sha256)),
    sequence(DATA, content === undefined ? '' : der(0xa0, octets(content))),
    der(
      0xa0,
      certified.map(({ raw }) => raw),
    ),
    der(0x31, signerInfos),
  );

/** `path` starts with the signer. */
export const signOpaque = (content, path, options) =>
  signedData(content, [signerInfo(content, path[0], options)], path);
export const signDetached = (content, path, options) =>
  signedData(undefined, [signerInfo(content, path[0], options)], path);

export const signaturePart = (bytes) => attachment('smime.p7s', bytes, 'application/pkcs7-signature');
export const multipartSigned = (parts, protocol = 'application/pkcs7-signature') =>
  entity([`Content-Type: multipart/signed; protocol="${protocol}"; boundary=signed`], delimited(parts, 'signed'));
export const clearSigned = (content, path, options) =>
  multipartSigned([content, signaturePart(signDetached(concat(content), path, options))]);
