import { decryptCbc, digest, encryptCbc } from '#platform/block-crypto';
import { rc4 } from '../../../codecs/rc4.js';
import { EMPTY } from '../../../io/bytes.js';
import { encodePdfDoc } from './text.js';

const PADDING = Buffer.from('28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a', 'hex');
const LONGEST_PASSWORD_BYTES = 127;
const STRETCHING_ROUNDS = 50;
const RC4_ROUNDS = 20;
/** In revisions 5 and 6, `/O` and `/U` are a hash, a salt to check a password with, and a salt for the key. */
const [CHECK_SALT_AT, KEY_SALT_AT, SALTS_END, SALT_BYTES] = [32, 40, 48, 8];
const HASHES = ['sha256', 'sha384', 'sha512'] as const;

/** What the standard security handler stores (ISO 32000-2, section 7.6.4). */
export interface Lock {
  revision: number;
  keyBytes: number;
  /** Under `/V 4` a key has 128 bits. Acrobat also opens one that is stated to be shorter, and pads it with zeros. */
  shortKeyBytes?: number;
  owner: Buffer;
  user: Buffer;
  ownerKey: Buffer;
  userKey: Buffer;
  permissions: number;
  fileId: Buffer;
  encryptsMetadata: boolean;
}

/** The bytes that a writer may have made of a password. Not all of them follow the standard. */
export function spellings(password: string, { revision }: Lock): Buffer[] {
  const standard = revision >= 5 ? Buffer.from(password.normalize('NFKC')) : encodePdfDoc(password.normalize('NFC'));
  const forms = [standard, Buffer.from(password), ...(revision < 5 ? [Buffer.from(password, 'latin1')] : [])];
  return forms.filter((form, index) => forms.findIndex((other) => other.equals(form)) === index);
}

/** What trying one password costs, in units of work. */
export const priceOfTry = ({ revision }: Lock): number => (revision === 6 ? 6000 : revision === 5 ? 30 : 800);

/** The file's key, if this is its user or its owner password. */
export function keyFor(password: Buffer, lock: Lock): Buffer | undefined {
  const short = lock.shortKeyBytes && keyFor(password, { ...lock, keyBytes: lock.shortKeyBytes, shortKeyBytes: 0 });
  if (short) return Buffer.concat([short], lock.keyBytes);
  if (lock.revision < 5) return keyOfUser(password, lock) ?? keyOfUser(userPasswordOf(password, lock), lock);
  const cut = password.subarray(0, LONGEST_PASSWORD_BYTES);
  return unwrap(cut, 'user', lock) ?? unwrap(cut, 'owner', lock);
}

function padded(password: Buffer): Buffer {
  return Buffer.concat([password, PADDING], PADDING.length);
}

/** The rounds are a stream cipher's, so their order does not matter, and one function serves both ways. */
function rc4Rounds(key: Buffer, input: Buffer, revision: number): Buffer {
  let output = input;
  for (let round = 0; round < (revision > 2 ? RC4_ROUNDS : 1); round++)
    output = rc4(Uint8Array.from(key, (byte) => byte ^ round))(output);
  return output;
}

/** Algorithms 2 and 6. */
function keyOfUser(password: Buffer, lock: Lock): Buffer | undefined {
  const { revision, keyBytes, fileId } = lock;
  const permissions = Buffer.alloc(4);
  permissions.writeInt32LE(lock.permissions | 0);
  const metadata = revision >= 4 && !lock.encryptsMetadata ? Buffer.alloc(4, 0xff) : EMPTY;
  const seed = Buffer.concat([padded(password), lock.owner.subarray(0, PADDING.length), permissions, fileId, metadata]);
  let key = digest('md5', seed).subarray(0, keyBytes);
  for (let round = 0; revision > 2 && round < STRETCHING_ROUNDS; round++)
    key = digest('md5', key).subarray(0, keyBytes);
  const check = rc4Rounds(key, revision > 2 ? digest('md5', Buffer.concat([PADDING, fileId])) : PADDING, revision);
  return check.equals(lock.user.subarray(0, check.length)) ? key : undefined;
}

/** Algorithm 7. */
function userPasswordOf(ownerPassword: Buffer, { revision, keyBytes, owner }: Lock): Buffer {
  let hash = digest('md5', padded(ownerPassword));
  for (let round = 0; revision > 2 && round < STRETCHING_ROUNDS; round++) hash = digest('md5', hash);
  return rc4Rounds(hash.subarray(0, keyBytes), owner.subarray(0, PADDING.length), revision);
}

/** Algorithm 2.A. */
function unwrap(password: Buffer, as: 'user' | 'owner', lock: Lock): Buffer | undefined {
  const [stored, wrapped] = [lock[as], lock[`${as}Key`]];
  const extra = as === 'owner' ? lock.user.subarray(0, SALTS_END) : EMPTY;
  const hashWith = (saltAt: number): Buffer =>
    hashOf(password, stored.subarray(saltAt, saltAt + SALT_BYTES), extra, lock.revision);
  if (wrapped.length < 32 || !hashWith(CHECK_SALT_AT).equals(stored.subarray(0, CHECK_SALT_AT))) return undefined;
  return decryptCbc(hashWith(KEY_SALT_AT), Buffer.alloc(16), wrapped.subarray(0, 32));
}

/** Algorithm 2.B. Revision 5 stops at its first step. */
function hashOf(password: Buffer, salt: Buffer, extra: Buffer, revision: number): Buffer {
  let hash = digest('sha256', Buffer.concat([password, salt, extra]));
  for (let round = 0, last = 0; revision > 5 && (round < 64 || last > round - 32); round++) {
    const unit = Buffer.concat([password, hash, extra]);
    const mixed = encryptCbc(hash.subarray(0, 16), hash.subarray(16, 32), Buffer.alloc(unit.length * 64, unit));
    hash = digest(HASHES[mixed.subarray(0, 16).reduce((sum, byte) => sum + byte, 0) % 3], mixed);
    last = mixed[mixed.length - 1];
  }
  return hash.subarray(0, 32);
}
