export { createCipheriv, createHash, createHmac, type KeyObject, pbkdf2Sync } from 'node:crypto';
