import { createECDH, createPrivateKey, createPublicKey } from 'node:crypto';
import { byAgreement, enveloped } from '../support/cms.js';
import { seeded } from '../support/random.js';
import { FILE } from '../support/samples.js';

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
