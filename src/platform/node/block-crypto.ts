import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';

export { createHmac } from 'node:crypto';

export function digest(algorithm: 'md5' | 'sha1' | 'sha256' | 'sha384' | 'sha512', bytes: Uint8Array): Buffer {
  return createHash(algorithm).update(bytes).digest();
}

/** AES-CBC on whole blocks. No padding is added. */
export function encryptCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Buffer {
  return createCipheriv(`aes-${key.length * 8}-cbc`, key, iv)
    .setAutoPadding(false)
    .update(blocks);
}

/** AES-CBC on whole blocks. No padding is removed. */
export function decryptCbc(key: Uint8Array, iv: Uint8Array, blocks: Uint8Array): Buffer {
  return createDecipheriv(`aes-${key.length * 8}-cbc`, key, iv)
    .setAutoPadding(false)
    .update(blocks);
}
