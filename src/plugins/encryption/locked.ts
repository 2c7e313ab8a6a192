import { ExpandError } from '../../io/expand-error.js';

/** The key is wrong, or the ciphertext was changed. The cipher's own error would help a stranger to decrypt. */
export class FailedCheck extends ExpandError {
  constructor(what: string) {
    super('DAMAGED', `${what} fails its integrity check; ask the sender for a sound copy`);
  }
}

/** One error for a wrong key and for bad padding, since the difference would help a stranger to decrypt. */
export function noKeyFits(what: string): ExpandError {
  return new ExpandError(
    'ENCRYPTED',
    `${what} is encrypted and no key fits, or it has been changed; give the right one in the keys option`,
  );
}

export function noCertificateFits(what: string): ExpandError {
  const advice =
    "give the right key in the keys option, or add an older certificate of the same key to that key's text";
  return new ExpandError('ENCRYPTED', `${what} is encrypted for none of the given certificates; ${advice}`);
}

export function keyIsLocked(what: string, key: string): ExpandError {
  return new ExpandError(
    'ENCRYPTED',
    `${what} is encrypted, and no password unlocks ${key}; give its passphrase in the passwords option`,
  );
}
