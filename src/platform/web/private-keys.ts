import type { KeyOperations } from '../node/private-keys.js';

export type { KeyOperations };

/** WebCrypto lacks the RSA padding and the ciphers that most S/MIME mail uses. */
export const keyOperations: KeyOperations | undefined = undefined;
