import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';
import { holdsMessage, recognizeMessage, TYPE } from './recognize.js';

/** A message gives its content. Decrypting takes the optional peer `openpgp`, and signatures are left unchecked. */
export const openPgpPlugin: ExpanderPlugin = {
  name: 'openpgp',
  types: [TYPE],
  ...REPLACES_CONTAINER,
  suffixes: { gpg: '', pgp: '', asc: '' },
  stableBytes: true,
  recognize: recognizeMessage,
  opens: holdsMessage,
  decryption: { unlocks: holdsMessage },
  expand: onFirstUse(async () => (await import('./openpgp-reader.js')).expandOpenPgp),
};
