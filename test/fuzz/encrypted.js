import { createECDH, createPrivateKey, createPublicKey } from 'node:crypto';
import { concat, mailOf } from '../support/build.js';
import { byAgreement, enveloped } from '../support/cms.js';
import { seeded } from '../support/random.js';
import { FILE } from '../support/samples.js';
import {
  authority,
  certify,
  clearSigned,
  email,
  keyUsage,
  nameConstraints,
  otherNames,
  signOpaque,
} from '../support/signing.js';

// Everything comes from a seed, so that a case can be made again and no key is stored.
const { bytes } = seeded('envelopes');
const curve = createECDH('prime256v1');
const secret = bytes(32);
curve.setPrivateKey(secret);
const [d, x, y] = [secret, curve.getPublicKey().subarray(1, 33), curve.getPublicKey().subarray(33)].map((number) =>
  number.toString('base64url'),
);

export const KEY = createPrivateKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', d, x, y } });

const recipient = byAgreement({ publicKey: createPublicKey(KEY) }, { own: bytes(31), nonce: bytes(8) });

export const ENVELOPES = [
  { name: 'cbc.p7m', bytes: enveloped(FILE, [recipient], { random: bytes, pieceBytes: 50 }) },
  { name: 'gcm.p7m', bytes: enveloped(FILE, [recipient], { random: bytes, cipher: 'aes-128-gcm' }) },
];

/** Ed25519 signs without chance. */
function certified(name, issuer, extensions) {
  const key = concat(Buffer.from('302e020100300506032b657004220420', 'hex'), bytes(32));
  const privateKey = createPrivateKey({ key, type: 'pkcs8', format: 'der' });
  return certify(name, issuer, extensions, { pair: { privateKey, publicKey: createPublicKey(privateKey) } });
}

const root = certified('Root', undefined, [authority()]);
const middle = certified('Middle', root, [authority(0), nameConstraints('permitted', email('example.org'))]);
const path = [certified('Ann', middle, [keyUsage(0x80), otherNames(email('ann@example.org'))]), middle];

/** The option `signatures` under which `SIGNED` is trusted. */
export const SIGNATURES = { trust: [root.pem] };

export const SIGNED = [
  { name: 'signed.p7m', bytes: signOpaque(FILE, path) },
  { name: 'signed.eml', bytes: mailOf(clearSigned(FILE, path)) },
];
