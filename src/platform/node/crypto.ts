export { createCipheriv, createHash, createHmac, pbkdf2Sync } from 'node:crypto';
