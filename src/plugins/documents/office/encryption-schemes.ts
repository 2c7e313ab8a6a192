import { createHmac, decryptCbc, digest } from '#platform/block-crypto';
import { readXml } from '../../../codecs/xml/read-xml.js';
import { damaged, unsupported } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';

type Hash = Parameters<typeof digest>[0];

export interface Cipher {
  /** Takes whole blocks, and the number of their segment. */
  decrypt(segment: Buffer, index: number): Buffer;
  /** An HMAC for the whole stored stream, and what it must come to. */
  integrity?: { hmac: ReturnType<typeof createHmac>; expected: Buffer };
}

export interface Scheme {
  /** How often a password is hashed. */
  rounds: number;
  /** `undefined` if the password does not fit. */
  unlock(password: string): Promise<Cipher | undefined>;
}

const HASHES: Hash[] = ['sha1', 'sha256', 'sha384', 'sha512'];
const KEY_BITS = [128, 192, 256];
export const BLOCK_BYTES = 16;
/** The specification's bound. Office writes 100,000. */
const MOST_ROUNDS = 10_000_000;
const STANDARD_ROUNDS = 50_000;
const UNKNOWN_CIPHER = "this document's cipher";

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

const hashOf = (hash: Hash, ...pieces: Buffer[]): Buffer => digest(hash, Buffer.concat(pieces));

/** Cut to a length, or padded to it with 0x36. */
const fitted = (bytes: Buffer, length: number): Buffer => Buffer.concat([bytes, Buffer.alloc(length, 0x36)], length);

async function stretched(
  password: string,
  salt: Buffer,
  hash: Hash,
  rounds: number,
  context: Context,
): Promise<Buffer> {
  const state = Buffer.concat([uint32(0), hashOf(hash, salt, Buffer.from(password, 'utf16le'))]);
  for (let round = 0; round < rounds; round++) {
    state.writeUInt32LE(round);
    digest(hash, state).copy(state, 4);
    if (round % 256 !== 0 || !overdue()) continue;
    await breathe();
    context.signal?.throwIfAborted();
  }
  return state.subarray(4);
}

/** CBC with its chaining undone. */
function decryptEcb(key: Buffer, blocks: Buffer): Buffer {
  const plain = decryptCbc(key, Buffer.alloc(BLOCK_BYTES), blocks);
  for (let at = BLOCK_BYTES; at < plain.length; at++) plain[at] ^= blocks[at - BLOCK_BYTES];
  return plain;
}

/** Office 2007's scheme ([MS-OFFCRYPTO], sections 2.3.4.5 to 2.3.4.9). */
export function standardScheme(info: Buffer, context: Context): Scheme {
  // After the header: the salt's size, the salt, the verifier, its hash's size, and its hash.
  const verifier = info.subarray(12 + info.readUInt32LE(8));
  if (verifier.length < 72 || info.length < 32) throw damaged('the encrypted document has a bad header');
  const keyBits = info.readUInt32LE(28);
  if (!KEY_BITS.includes(keyBits)) throw unsupported(UNKNOWN_CIPHER);
  const unlock: Scheme['unlock'] = async (password) => {
    const secret = await stretched(password, verifier.subarray(4, 20), 'sha1', STANDARD_ROUNDS, context);
    const seed = Buffer.concat([hashOf('sha1', secret, uint32(0))], 64);
    const halves = [0x36, 0x5c].map((mask) => digest('sha1', Buffer.from(seed.map((byte) => byte ^ mask))));
    const key = Buffer.concat(halves, keyBits / 8);
    const expected = decryptEcb(key, verifier.subarray(40, 72)).subarray(0, 20);
    if (!hashOf('sha1', decryptEcb(key, verifier.subarray(20, 36))).equals(expected)) return undefined;
    return { decrypt: (segment) => decryptEcb(key, segment) };
  };
  return { rounds: STANDARD_ROUNDS, unlock };
}

function cipherOf(attributes: Record<string, string> = {}): { hash: Hash; keyBytes: number; salt: Buffer } {
  const { cipherAlgorithm, cipherChaining, hashAlgorithm, keyBits, saltValue = '' } = attributes;
  const hash = HASHES.find((name) => name === hashAlgorithm?.replace('-', '').toLowerCase());
  if (!hash || cipherAlgorithm !== 'AES' || cipherChaining !== 'ChainingModeCBC' || !KEY_BITS.includes(Number(keyBits)))
    throw unsupported(UNKNOWN_CIPHER);
  return { hash, keyBytes: Number(keyBits) / 8, salt: Buffer.from(saltValue, 'base64') };
}

function blocksOf(base64 = ''): Buffer {
  const blocks = Buffer.from(base64, 'base64');
  if (blocks.length === 0 || blocks.length % BLOCK_BYTES) throw damaged('the encrypted document has a bad key');
  return blocks;
}

/** The scheme of Office 2010 and later ([MS-OFFCRYPTO], sections 2.3.4.10 to 2.3.4.15). */
export async function agileScheme(info: Buffer, context: Context): Promise<Scheme> {
  const elements = new Map<string, Record<string, string>>();
  let lock: Record<string, string> = {};
  for await (const event of readXml([info.subarray(8)], "the document's description of its encryption", context.work)) {
    if (event.kind === 'open') elements.set(event.name, event.attributes);
    if (event.kind === 'open' && event.attributes.spinCount) lock = event.attributes;
  }
  const [data, { hash, keyBytes, salt }] = [cipherOf(elements.get('keyData')), cipherOf(lock)];
  const rounds = Number(lock.spinCount);
  if (!(rounds >= 0 && rounds <= MOST_ROUNDS)) throw unsupported('a password that is hashed over ten million times');
  const unlock: Scheme['unlock'] = async (password) => {
    const secret = await stretched(password, salt, hash, rounds, context);
    const keyFor = (blockKey: string): Buffer => fitted(hashOf(hash, secret, Buffer.from(blockKey, 'hex')), keyBytes);
    const open = (value: string | undefined, blockKey: string): Buffer =>
      decryptCbc(keyFor(blockKey), fitted(salt, BLOCK_BYTES), blocksOf(value));
    const check = hashOf(hash, open(lock.encryptedVerifierHashInput, 'fea7d2763b4b9e79').subarray(0, salt.length));
    if (!check.equals(open(lock.encryptedVerifierHashValue, 'd7aa0f6d3061344e').subarray(0, check.length)))
      return undefined;
    const key = fitted(open(lock.encryptedKeyValue, '146e0be7abacd0d6'), data.keyBytes);
    const decryptAt = (blockKey: Buffer, blocks: Buffer): Buffer =>
      decryptCbc(key, fitted(hashOf(data.hash, data.salt, blockKey), BLOCK_BYTES), blocks);
    const hashIn = (value: string | undefined, blockKey: string): Buffer =>
      decryptAt(Buffer.from(blockKey, 'hex'), blocksOf(value)).subarray(0, hashOf(data.hash).length);
    const stated = elements.get('dataIntegrity');
    return {
      decrypt: (segment, index) => decryptAt(uint32(index), segment),
      integrity: stated && {
        hmac: createHmac(data.hash, hashIn(stated.encryptedHmacKey, '5fb2ad010cb9e1f6')),
        expected: hashIn(stated.encryptedHmacValue, 'a0677f02b22c8433'),
      },
    };
  };
  return { rounds, unlock };
}
