import { isContentInfo } from '../../../formats/cms/recognize.js';
import { lazy } from '../../../io/lazy.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';

const reader = lazy(() => import('./smime-reader.js'));

/** Signed, compressed, timestamped and encrypted data give their content. */
export const smimePlugin: ExpanderPlugin = {
  name: 'smime',
  types: ['application/pkcs7-mime'],
  ...REPLACES_CONTAINER,
  suffixes: { p7m: '', p7s: '', p7: '', p7z: '', p7e: '', tsd: '' },
  stableBytes: true,
  recognize: (contents) => (isContentInfo(contents) ? 'application/pkcs7-mime' : undefined),
  decryption: { unlocks: (contents) => isContentInfo(contents) },
  identify: async (source) => (await reader()).identifySmime(source),
  expand: onFirstUse(async () => (await reader()).expandSmime),
};
