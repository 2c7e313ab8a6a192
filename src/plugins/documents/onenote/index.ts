import { hasAt } from '../../../io/bytes.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';

/** The GUID that a section begins with. A notebook's table of contents has another, and holds no files. */
const SECTION = '\xe4\x52\x5c\x7b\x8c\xd8\xa7\x4d\xae\xb1\x53\x78\xd0\x29\x96\xd3';

export const oneNotePlugin: ExpanderPlugin = {
  name: 'onenote',
  // No guesser knows its signature, so it keeps whatever label it came under.
  types: ['*/*'],
  isForDocuments: true,
  stableBytes: true,
  recognize: (contents) => (hasAt(contents, 0, SECTION) ? 'application/onenote' : undefined),
  expand: onFirstUse(async () => (await import('./section-reader.js')).expandSection),
};
