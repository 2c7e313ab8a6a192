import { KIB } from '../../io/limits.js';
import { canonical } from './labels.js';
import { iso2022CharsetOf } from './stateful.js';

/** Browsers look at 1 KiB at first and then go on, and Word puts long lists of namespaces before its `meta`. */
const MARKUP_BYTES = 4 * KIB;
const DECLARATION_BYTES = 256;
const LESS_THAN = 0x3c;
const XML_DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})/;
const META = /<meta\s[^<>]{0,200}?charset\s{0,8}=\s{0,8}["']?\s{0,8}([\w.:-]{1,40})/i;

/** What could be read as ASCII is no UTF-16, whatever it says. */
const narrow = (label: string | undefined): string | undefined =>
  /^utf(16|32)/.test(canonical(label)) ? 'utf-8' : label;

export function declaredXmlCharset(bytes: Buffer): string | undefined {
  return narrow(XML_DECLARATION.exec(bytes.toString('latin1', 0, DECLARATION_BYTES))?.[1]);
}

function markupCharsetOf(bytes: Buffer): string | undefined {
  const opening = bytes.toString('latin1', 0, MARKUP_BYTES);
  return declaredXmlCharset(bytes) ?? narrow(META.exec(opening.replace(/<!--[\s\S]*?(-->|$)/g, ''))?.[1]);
}

/** The charset that content of this type states for itself: in its markup, or by its escapes. */
export function ownCharsetOf(bytes: Buffer, type: string): string | undefined {
  const isMarkup = bytes[0] === LESS_THAN || type.endsWith('html') || type.endsWith('xml');
  return (isMarkup && markupCharsetOf(bytes)) || (type.startsWith('text/') ? iso2022CharsetOf(bytes) : undefined);
}
