import {
  constants,
  createDecipheriv,
  createHash,
  createPrivateKey,
  createPublicKey,
  diffieHellman,
  privateDecrypt,
  X509Certificate,
} from 'node:crypto';

const operations = {
  constants,
  createDecipheriv,
  createHash,
  createPrivateKey,
  createPublicKey,
  diffieHellman,
  privateDecrypt,
  X509Certificate,
};

export type KeyOperations = typeof operations;

/** What S/MIME decryption needs. It is `undefined` on a platform that lacks it. */
export const keyOperations: KeyOperations | undefined = operations;
