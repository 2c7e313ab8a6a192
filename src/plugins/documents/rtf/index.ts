import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';

/** Word opens whatever starts with `{\rt`, under any name, so no type is ruled out. */
export const rtfPlugin: ExpanderPlugin = {
  name: 'RTF',
  types: ['*/*'],
  isForDocuments: true,
  stableBytes: true,
  recognize: (contents) =>
    /^(\xef\xbb\xbf)?\s*\{\\rt/.test(contents.toString('latin1', 0, 32)) ? 'application/rtf' : undefined,
  expand: onFirstUse(async () => (await import('./objects.js')).searchRtf),
};
