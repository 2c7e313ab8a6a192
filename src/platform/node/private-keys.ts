import * as crypto from 'node:crypto';

export type KeyOperations = typeof crypto;

/** What S/MIME's decryption and signatures need. It is `undefined` on a platform that lacks it. */
export const keyOperations: KeyOperations | undefined = crypto;
