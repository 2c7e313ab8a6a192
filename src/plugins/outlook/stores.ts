import { hasAt } from '../../io/bytes.js';
import { isLabelled, onFirstUse } from '../context.js';
import type { Clues, ExpanderPlugin } from '../contract.js';

const PST_TYPE = 'application/vnd.ms-outlook-pst';

/** The mark is followed by a checksum and a version, which show as binary unless the file is cut before them. */
function isPst(contents: Buffer, clues: Clues): boolean {
  return hasAt(contents, 0, '!BDN') && (!clues.isText || (isLabelled(clues) && contents.length < 12));
}

/** Outlook's `.pst` and `.ost`. */
const pstPlugin: ExpanderPlugin = {
  name: 'pst',
  types: [PST_TYPE],
  stableBytes: true,
  recognize: (contents, clues) => (isPst(contents, clues) ? PST_TYPE : undefined),
  expand: onFirstUse(async () => (await import('./pst/pst-reader.js')).expandPst),
};

/** Outlook for Mac's `.olm`. It is a zip, so it is the zip plugin that tells it by its members. */
const olmPlugin: ExpanderPlugin = {
  name: 'olm',
  types: ['application/x-outlook-olm'],
  stableBytes: true,
  // A label alone is never believed.
  recognize: () => undefined,
  expand: onFirstUse(async () => (await import('./olm/olm-reader.js')).expandOlm),
};

export const storePlugins: ExpanderPlugin[] = [pstPlugin, olmPlugin];
