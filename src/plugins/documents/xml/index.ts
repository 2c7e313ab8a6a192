import { openingText } from '../../../codecs/text/plain-text.js';
import { KIB } from '../../../io/limits.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { isInvoiceRoot } from './root.js';

const GLANCE_BYTES = 256;
const LOOK_BYTES = 16 * KIB;
/** White space, an instruction, a comment, or a declaration up to its end or to the first one inside it. */
const PROLOG_ITEM = /\s+|<\?.*?\?>|<!--.*?-->|<![A-Z](?:"[^"]*"|'[^']*'|[^"'[>])*[[>]|\]\s*>|%[\w.-]+;/sy;
const START_TAG = /<(?:[\w.-]+:)?([\w.-]+)([^>]*)(>?)/y;

function mayBeInvoice(contents: Buffer): boolean {
  if (!/^\s*(<|$)/.test(openingText(contents, GLANCE_BYTES))) return false;
  const text = openingText(contents, LOOK_BYTES);
  let at = 0;
  for (PROLOG_ITEM.lastIndex = 0; PROLOG_ITEM.test(text); ) at = PROLOG_ITEM.lastIndex;
  START_TAG.lastIndex = at;
  const [, name, attributes, end] = START_TAG.exec(text) ?? [];
  if (name && isInvoiceRoot(name, attributes)) return true;
  // The root lies further in, where the reader will look at it.
  return !end && text.length >= LOOK_BYTES - 3 && /^\s*<(\?xml\s|!--)/.test(text);
}

export const invoicePlugin: ExpanderPlugin = {
  name: 'invoice',
  // XML without a declaration keeps whatever label it came under.
  types: ['*/*'],
  isForDocuments: true,
  stableBytes: true,
  recognize: (contents) => (mayBeInvoice(contents) ? 'application/xml' : undefined),
  expand: onFirstUse(async () => (await import('./invoice-reader.js')).expandInvoice),
};
