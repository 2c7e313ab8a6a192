import type { KeyObject } from '#platform/crypto';
import { operations, paddingHashOf } from '../../../formats/cms/algorithms.js';
import { malformed, TAG } from '../../../formats/cms/ber-reader.js';
import { parseDer, Tree } from '../../../formats/cms/ber-tree.js';
import { needsPackage, unsupported } from '../../../io/expand-error.js';
import { addressOf } from './identity.js';

const NIST = '6086480165030';
const RSA_V15 = '2a864886f70d010101';
const RSA_OAEP = '2a864886f70d010107';
/** The hash of each scheme of RFC 5753, in its standard and its cofactor form, which agree on the NIST curves. */
const AGREEMENTS: Record<string, string> = Object.fromEntries([
  ['2b81051086483f0002', 'sha1'],
  ['2b81051086483f0003', 'sha1'],
  ...['sha224', 'sha256', 'sha384', 'sha512'].flatMap((hash, index) => [
    [`2b8104010b0${index}`, hash],
    [`2b8104010e0${index}`, hash],
  ]),
]);
const LONGEST_AGREEMENT = 4096;
/** RFC 3394, section 2.2.3.1. */
const WRAP_IV = Buffer.alloc(8, 0xa6);
const WRAPS: Record<string, { cipher: string; keyBytes: number; iv: Buffer | null }> = {
  [`${NIST}40105`]: { cipher: 'id-aes128-wrap', keyBytes: 16, iv: WRAP_IV },
  [`${NIST}40119`]: { cipher: 'id-aes192-wrap', keyBytes: 24, iv: WRAP_IV },
  [`${NIST}4012d`]: { cipher: 'id-aes256-wrap', keyBytes: 32, iv: WRAP_IV },
  '2a864886f70d0109100306': { cipher: 'des3-wrap', keyBytes: 24, iv: null },
};

/** The content's key, as it was encrypted for one recipient. */
export interface Recipient {
  address: string;
  /** Whether a wrong private key is sure to be noticed. Under PKCS #1 v1.5 it gives random bytes. */
  isChecked: boolean;
  /** `undefined` if the key does not fit. Throws `UNSUPPORTED` if it cannot be tried. */
  open(key: KeyObject): Promise<Buffer | undefined>;
}

function oaepOptions(parameters: Tree | undefined): { oaepHash: string; oaepLabel?: Buffer } {
  const label = parameters?.find(TAG.explicit + 2)?.at(0);
  return { oaepHash: paddingHashOf(parameters, 'RSA-OAEP'), oaepLabel: label?.at(1).bytes };
}

function decryptRsa(key: KeyObject, algorithm: Tree, encrypted: Buffer): Buffer | undefined {
  const { constants, privateDecrypt } = operations();
  if (algorithm.oid !== RSA_V15 && algorithm.oid !== RSA_OAEP)
    throw unsupported('this way of encrypting an S/MIME key');
  const options =
    algorithm.oid === RSA_V15
      ? { padding: constants.RSA_PKCS1_PADDING }
      : { padding: constants.RSA_PKCS1_OAEP_PADDING, ...oaepOptions(algorithm.children[1]) };
  try {
    return privateDecrypt({ key, ...options }, encrypted);
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_INVALID_ARG_VALUE') return undefined;
    throw needsPackage(
      'this Node refuses RSA with PKCS #1 v1.5 padding, whose timing would leak (CVE-2023-46809); a newer Node is needed: 22.20 or later in 22, or 24.5 or later',
    );
  }
}

/** RFC 5652, section 6.2.1. */
function transportedTo(info: Tree): Recipient {
  const [algorithm, { bytes }] = [info.at(2), info.at(3)];
  return {
    address: addressOf(info.at(1)),
    isChecked: algorithm.oid === RSA_OAEP,
    open: async (key) => (key.asymmetricKeyType === 'rsa' ? decryptRsa(key, algorithm, bytes) : undefined),
  };
}

/** The derivation of ANSI X9.63, over the ECC-CMS-SharedInfo of RFC 5753, section 7.2. */
function deriveKey(secret: Buffer, hash: string, keyBytes: number, wrap: Tree, nonce: Tree | undefined): Buffer {
  const word = (value: number): Buffer => Buffer.of(0, 0, value >> 8, value);
  const shared = new Tree(TAG.sequence, [
    wrap,
    ...(nonce ? [new Tree(TAG.explicit, nonce.children)] : []),
    new Tree(TAG.explicit + 2, [new Tree(TAG.octets, word(keyBytes * 8))]),
  ]).toDer();
  const block = (counter: number): Buffer =>
    operations().createHash(hash).update(secret).update(word(counter)).update(shared).digest();
  return Buffer.concat([block(1), block(2)]).subarray(0, keyBytes);
}

async function agree(key: KeyObject, info: Tree, encrypted: Buffer): Promise<Buffer | undefined> {
  const { createDecipheriv, createPublicKey, diffieHellman } = operations();
  const algorithm = info.at(-2);
  const hash = AGREEMENTS[algorithm.oid];
  const wrap = hash && WRAPS[algorithm.at(1).oid];
  const originator = info.at(1).find(TAG.explicit + 1);
  if (!wrap || !originator) throw unsupported('this way of agreeing on an S/MIME key');
  // The sender's point is on the recipient's curve, which the envelope need not name.
  const own = await parseDer(createPublicKey(key).export({ type: 'spki', format: 'der' }));
  const theirs = new Tree(TAG.sequence, [own.at(0), originator.at(1)]).toDer();
  try {
    const publicKey = createPublicKey({ key: theirs, type: 'spki', format: 'der' });
    const secret = diffieHellman({ privateKey: key, publicKey });
    const wrapping = deriveKey(secret, hash, wrap.keyBytes, algorithm.at(1), info.find(TAG.explicit + 1));
    const decipher = createDecipheriv(wrap.cipher, wrapping, wrap.iv);
    return Buffer.concat([decipher.update(encrypted), decipher.final()]);
  } catch {
    return undefined;
  }
}

/** RFC 5652, section 6.2.2. */
function agreedWith(info: Tree): Recipient[] {
  // These fields are read again for each recipient.
  if (new Tree(info.tag, info.children.slice(0, -1)).toDer().length > LONGEST_AGREEMENT) throw malformed();
  return info.at(-1).children.map((each) => ({
    address: addressOf(each.at(0)),
    isChecked: true,
    open: async (key) => (key.asymmetricKeyType === 'rsa' ? undefined : agree(key, info, each.at(1).bytes)),
  }));
}

/** The work of one `open`. That of RSA grows with the cube of the key's size. */
export function workOf({ asymmetricKeyDetails: details }: KeyObject): number {
  if (details?.modulusLength) return 150 * (details.modulusLength / 1024) ** 3;
  return details?.namedCurve === 'prime256v1' ? 1000 : 6000;
}

/** Those who hold a private key. Recipients by password or by a shared key are passed over. */
export function recipientsOf(infos: Tree[]): Recipient[] {
  return infos.flatMap((info) => {
    if (info.tag === TAG.sequence) return transportedTo(info);
    return info.tag === TAG.explicit + 1 ? agreedWith(info) : [];
  });
}
