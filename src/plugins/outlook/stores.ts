import { hasAt } from '../../io/bytes.js';
import { onFirstUse } from '../context.js';
import type { ExpanderPlugin } from '../contract.js';

const PST_TYPE = 'application/vnd.ms-outlook-pst';

/** After the mark and a checksum come the kind of store and its version, a small number. */
function isPst(contents: Buffer): boolean {
  return hasAt(contents, 0, '!BDN') && (hasAt(contents, 8, 'SM') || hasAt(contents, 8, 'SO')) && contents[11] === 0;
}

/** Outlook's `.pst` and `.ost`. */
const pstPlugin: ExpanderPlugin = {
  name: 'pst',
  types: [PST_TYPE],
  stableBytes: true,
  recognize: (contents) => (isPst(contents) ? PST_TYPE : undefined),
  expand: onFirstUse(async () => (await import('./pst/pst-reader.js')).expandPst),
};

export const storePlugins: ExpanderPlugin[] = [pstPlugin];
