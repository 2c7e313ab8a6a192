import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { isContentInfo } from './recognize.js';

/** Opaque signed data gives its content. The signature is not verified. */
export const smimePlugin: ExpanderPlugin = {
  name: 'smime',
  types: ['application/pkcs7-mime'],
  compressor: true,
  suffixes: { p7m: '', p7s: '', p7: '' },
  stableBytes: true,
  recognize: (contents) => (isContentInfo(contents) ? 'application/pkcs7-mime' : undefined),
  identify: async (source) => (await import('./signed-data.js')).identifySmime(source),
  expand: onFirstUse(async () => (await import('./signed-data.js')).expandSmime),
};
