import type * as OpenPgp from 'openpgp';
import { checkCanImport } from '#platform/system';
import { needsPackage } from '../../../io/expand-error.js';

export type Peer = typeof OpenPgp;

/** What GnuPG and older programs write, and the library turns away unless it is told. */
export const LENIENT: OpenPgp.PartialConfig = { enableParsingV5Entities: true, allowMissingKeyFlags: true };

let loaded: Peer | undefined;

export async function loadPeer(): Promise<Peer> {
  if (loaded) return loaded;
  checkCanImport();
  let cause: unknown;
  try {
    // Bundlers pass over a missing package only inside `try`, and some put an empty module in its place.
    const peer = await import('openpgp');
    if (typeof peer.readMessage === 'function') loaded = peer;
  } catch (error) {
    cause = error;
  }
  if (loaded) return loaded;
  throw needsPackage('decrypting OpenPGP needs an optional package; run "npm install openpgp"', cause);
}
