import type { KeyObject } from '#platform/crypto';
import { type KeyOperations, keyOperations } from '#platform/private-keys';
import { needsPackage, unsupported } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { TAG } from './ber-reader.js';
import type { Tree } from './ber-tree.js';

const NIST_HASH = '6086480165030402';
const PKCS1 = '2a864886f70d0101';
const ECDSA = '2a8648ce3d04';
const PSS = `${PKCS1}0a`;
const MGF1 = `${PKCS1}08`;
const LEAST_RSA_BITS = 2048;
const DEFAULT_SALT_BYTES = 20;

const HASHES: Record<string, string> = {
  '2a864886f70d0205': 'md5',
  '2b0e03021a': 'sha1',
  [`${NIST_HASH}04`]: 'sha224',
  [`${NIST_HASH}01`]: 'sha256',
  [`${NIST_HASH}02`]: 'sha384',
  [`${NIST_HASH}03`]: 'sha512',
};
const WEAK_HASHES: Record<string, string> = { md5: 'MD5', sha1: 'SHA-1' };

/** A way of signing. One that names no hash uses its signer's digest. */
export interface Scheme {
  keyType: 'rsa' | 'ec' | 'ed25519';
  hash?: string;
  /** Set for RSA-PSS. */
  saltLength?: number;
}

const SCHEMES: Record<string, Scheme> = {
  [`${PKCS1}01`]: { keyType: 'rsa' },
  [`${PKCS1}04`]: { keyType: 'rsa', hash: 'md5' },
  [`${PKCS1}05`]: { keyType: 'rsa', hash: 'sha1' },
  [`${PKCS1}0e`]: { keyType: 'rsa', hash: 'sha224' },
  [`${PKCS1}0b`]: { keyType: 'rsa', hash: 'sha256' },
  [`${PKCS1}0c`]: { keyType: 'rsa', hash: 'sha384' },
  [`${PKCS1}0d`]: { keyType: 'rsa', hash: 'sha512' },
  '2a8648ce3d0201': { keyType: 'ec' },
  [`${ECDSA}01`]: { keyType: 'ec', hash: 'sha1' },
  [`${ECDSA}0301`]: { keyType: 'ec', hash: 'sha224' },
  [`${ECDSA}0302`]: { keyType: 'ec', hash: 'sha256' },
  [`${ECDSA}0303`]: { keyType: 'ec', hash: 'sha384' },
  [`${ECDSA}0304`]: { keyType: 'ec', hash: 'sha512' },
  '2b6570': { keyType: 'ed25519', hash: 'sha512' },
};

/** The curves that are strong enough, each with the work of one verification. */
const CURVES: Record<string, number> = {
  prime256v1: 200,
  secp384r1: 1400,
  secp521r1: 3000,
  brainpoolP256r1: 1000,
  brainpoolP384r1: 1600,
  brainpoolP512r1: 3000,
};
const OTHER_CURVE_WORK = 15_000;
const LEAST_WORK = 200;

export function operations(): KeyOperations {
  if (keyOperations) return keyOperations;
  throw needsPackage('S/MIME keys need Node; use them on a server or with the command');
}

/** Some signers name a whole scheme where its hash belongs. */
export function hashOf({ oid }: Tree): string {
  const hash = HASHES[oid] ?? SCHEMES[oid]?.hash;
  if (!hash) throw unsupported("the signature's hash");
  return hash;
}

/** The hash in the parameters of PSS or OAEP (RFC 4055). Node uses the same one for the mask, so the two must agree. */
export function paddingHashOf(parameters: Tree | undefined, padding: string): string {
  const [named, mask] = [0, 1].map((index) => parameters?.find(TAG.explicit + index)?.at(0));
  const hash = named ? HASHES[named.oid] : 'sha1';
  if (!hash || hash !== (mask ? mask.oid === MGF1 && HASHES[mask.at(1).oid] : 'sha1'))
    throw unsupported(`${padding} with this pair of hashes`);
  return hash;
}

export function schemeOf(algorithm: Tree): Scheme {
  if (algorithm.oid !== PSS) {
    if (!SCHEMES[algorithm.oid]) throw unsupported('a signature other than RSA, ECDSA or Ed25519');
    return SCHEMES[algorithm.oid];
  }
  const parameters = algorithm.at(1);
  const [saltLength = DEFAULT_SALT_BYTES, trailer = 1] = [2, 3].map(
    (index) => parameters.find(TAG.explicit + index)?.at(0).count,
  );
  if (trailer !== 1) throw unsupported('RSA-PSS with another trailer');
  return { keyType: 'rsa', hash: paddingHashOf(parameters, 'RSA-PSS'), saltLength };
}

/** What makes a signature with this hash and key forgeable, if anything. */
export function weaknessOf(hash: string, { asymmetricKeyDetails }: KeyObject): string | undefined {
  const { modulusLength = LEAST_RSA_BITS, publicExponent = 3n, namedCurve } = asymmetricKeyDetails ?? {};
  if (modulusLength < LEAST_RSA_BITS || publicExponent < 3n) return `a weak RSA key of ${modulusLength} bits`;
  return namedCurve && !CURVES[namedCurve] ? `the curve ${namedCurve}` : WEAK_HASHES[hash];
}

function verificationWork({ asymmetricKeyType, asymmetricKeyDetails }: KeyObject): number {
  const { modulusLength = 0, publicExponent = 0n, namedCurve = '' } = asymmetricKeyDetails ?? {};
  if (asymmetricKeyType === 'ec') return CURVES[namedCurve] ?? OTHER_CURVE_WORK;
  return LEAST_WORK + ((modulusLength / 1024) ** 2 * publicExponent.toString(2).length) / 2;
}

/** @param signed is whole for Ed25519, which cannot take it in pieces */
export async function isValidSignature(
  { keyType, hash, saltLength }: Scheme,
  key: KeyObject,
  signed: Buffer | AsyncIterable<Buffer>,
  signature: Buffer,
  work: Work,
): Promise<boolean> {
  const { constants, createVerify, verify } = operations();
  const isPss = saltLength !== undefined;
  if (!hash || (key.asymmetricKeyType !== keyType && !(isPss && key.asymmetricKeyType === 'rsa-pss'))) return false;
  work.spend(verificationWork(key), 'checking signatures');
  const verifier = keyType === 'ed25519' ? undefined : createVerify(hash);
  for await (const chunk of Buffer.isBuffer(signed) ? [signed] : signed) verifier?.update(chunk);
  try {
    const options = isPss ? { key, saltLength, padding: constants.RSA_PKCS1_PSS_PADDING } : key;
    return verifier ? verifier.verify(options, signature) : verify(null, signed as Buffer, key, signature);
  } catch {
    return false;
  }
}
