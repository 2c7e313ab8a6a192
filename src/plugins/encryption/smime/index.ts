import { lazy } from '../../../io/lazy.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';
import { isContentInfo } from './recognize.js';

const signedData = lazy(() => import('./signed-data.js'));

/** Opaque signed data gives its content. The signature is not verified. */
export const smimePlugin: ExpanderPlugin = {
  name: 'smime',
  types: ['application/pkcs7-mime'],
  ...REPLACES_CONTAINER,
  suffixes: { p7m: '', p7s: '', p7: '' },
  stableBytes: true,
  recognize: (contents) => (isContentInfo(contents) ? 'application/pkcs7-mime' : undefined),
  identify: async (source) => (await signedData()).identifySmime(source),
  expand: onFirstUse(async () => (await signedData()).expandSmime),
};
