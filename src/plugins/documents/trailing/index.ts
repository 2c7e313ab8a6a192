import { hasAt } from '../../../io/bytes.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';

/** Archives that follow a program, a picture or any other binary file. */
export const trailingPlugin: ExpanderPlugin = {
  name: 'trailing archive',
  types: ['*/*'],
  isForDocuments: true,
  stableBytes: true,
  // A package is a zip itself, and a script may be text for longer than is in view.
  recognize: (contents, { isText }) =>
    contents.length > 0 && (isText ? hasAt(contents, 0, '#!') : !hasAt(contents, 0, 'PK\x03\x04'))
      ? 'application/octet-stream'
      : undefined,
  expand: onFirstUse(async () => (await import('./search.js')).searchForArchives),
};
