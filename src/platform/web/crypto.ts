import { ecb } from '@noble/ciphers/aes.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { sha256 } from '@noble/hashes/sha2.js';

export type { KeyObject } from 'node:crypto';

// WebCrypto cannot hash a stream piece by piece, and has no ECB for the counter of zip.
interface Hash<Digest> {
  update(bytes: Uint8Array): unknown;
  digest(): Digest;
}

function givingBuffer(hash: Hash<Uint8Array>): Hash<Buffer> {
  return { update: (bytes) => hash.update(bytes), digest: () => Buffer.from(hash.digest()) };
}

export function createHash(_algorithm: 'sha256'): Hash<Buffer> {
  return givingBuffer(sha256.create());
}

export function createHmac(_algorithm: 'sha1', key: Uint8Array): Hash<Buffer> {
  return givingBuffer(hmac.create(sha1, key));
}

export function pbkdf2Sync(password: Buffer, salt: Buffer, rounds: number, length: number, _hash: 'sha1'): Buffer {
  return Buffer.from(pbkdf2(sha1, password, salt, { c: rounds, dkLen: length }));
}

export function createCipheriv(_name: `aes-${number}-ecb`, key: Buffer, _iv: null): { update(blocks: Buffer): Buffer } {
  return { update: (blocks) => Buffer.from(ecb(key, { disablePadding: true }).encrypt(blocks)) };
}
