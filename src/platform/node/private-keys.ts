import {
  constants,
  createDecipheriv,
  createHash,
  createPrivateKey,
  createPublicKey,
  createVerify,
  diffieHellman,
  privateDecrypt,
  verify,
  X509Certificate,
} from 'node:crypto';

const operations = {
  constants,
  createDecipheriv,
  createHash,
  createPrivateKey,
  createPublicKey,
  createVerify,
  diffieHellman,
  privateDecrypt,
  verify,
  X509Certificate,
};

export type KeyOperations = typeof operations;

/** What S/MIME's decryption and signatures need. It is `undefined` on a platform that lacks it. */
export const keyOperations: KeyOperations | undefined = operations;
