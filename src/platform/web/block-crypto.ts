import { cbc } from '@noble/ciphers/aes.js';
import { hmac } from '@noble/hashes/hmac.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { sha256, sha384, sha512 } from '@noble/hashes/sha2.js';

// WebCrypto has no MD5 and no CBC without padding, and a page on plain HTTP has no WebCrypto at all.
const HASHES = { md5, sha1, sha256, sha384, sha512 };
const BLOCK_BYTES = 16;

const viewOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const wholeBlocks = (bytes: Uint8Array): Uint8Array => bytes.subarray(0, bytes.length - (bytes.length % BLOCK_BYTES));

export function digest(algorithm: keyof typeof HASHES, bytes: Uint8Array): Buffer {
  return viewOf(HASHES[algorithm](bytes));
}

export function createHmac(algorithm: keyof typeof HASHES, key: Uint8Array) {
  const mac = hmac.create(HASHES[algorithm], key);
  return { update: (bytes: Uint8Array): unknown => mac.update(bytes), digest: (): Buffer => viewOf(mac.digest()) };
}

export function encryptCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Buffer {
  return viewOf(cbc(key, iv, { disablePadding: true }).encrypt(wholeBlocks(blocks)));
}

export function decryptCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Buffer {
  return viewOf(cbc(key, iv, { disablePadding: true }).decrypt(wholeBlocks(blocks)));
}
