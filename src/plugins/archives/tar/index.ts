import { isLabelled, onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { BLOCK_BYTES, hasUstarMagic, hasValidChecksum } from './header.js';

/** An empty tar is all zeros; one whose first header is broken shows itself in a later block. */
function mayBeTar(contents: Buffer): boolean {
  for (let at = BLOCK_BYTES; at < contents.length; at += BLOCK_BYTES)
    if (hasValidChecksum(contents.subarray(at))) return true;
  return contents.length >= BLOCK_BYTES && !contents.some(Boolean);
}

export const tarPlugin: ExpanderPlugin = {
  name: 'tar',
  types: ['application/x-tar'],
  stableBytes: true,
  recognize(contents, clues) {
    // V7 has no magic, so its checksum is its signature.
    const isTar =
      !clues.isText &&
      (hasUstarMagic(contents) || hasValidChecksum(contents) || (isLabelled(clues) && mayBeTar(contents)));
    return isTar ? 'application/x-tar' : undefined;
  },
  expand: onFirstUse(async () => (await import('./tar-reader.js')).expandTar),
};
