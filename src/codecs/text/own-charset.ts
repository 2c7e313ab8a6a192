import { KIB } from '../../io/limits.js';
import { canonical } from './labels.js';
import { iso2022CharsetOf } from './stateful.js';

/** Browsers look at 1 KiB at first and then go on, and Word puts long lists of namespaces before its `meta`. */
const MARKUP_BYTES = 4 * KIB;
const LESS_THAN = 0x3c;
const XML_DECLARATION = /^\s{0,80}<\?xml\s[^>]{0,80}?encoding\s{0,8}=\s{0,8}["']([\w.:-]{1,40})/;
const META = /<meta\s[^<>]{0,200}?charset\s{0,8}=\s{0,8}["']?\s{0,8}([\w.:-]{1,40})/i;

function markupCharsetOf(bytes: Buffer): string | undefined {
  const opening = bytes.toString('latin1', 0, MARKUP_BYTES);
  const label = (XML_DECLARATION.exec(opening) ?? META.exec(opening.replace(/<!--[\s\S]*?(-->|$)/g, '')))?.[1];
  // What could be read as ASCII is no UTF-16, whatever it says.
  return /^utf(16|32)/.test(canonical(label)) ? 'utf-8' : label;
}

/** The charset that content of this type states for itself: in its markup, or by its escapes. */
export function ownCharsetOf(bytes: Buffer, type: string): string | undefined {
  const isMarkup = bytes[0] === LESS_THAN || type.endsWith('html') || type.endsWith('xml');
  return (isMarkup && markupCharsetOf(bytes)) || (type.startsWith('text/') ? iso2022CharsetOf(bytes) : undefined);
}
