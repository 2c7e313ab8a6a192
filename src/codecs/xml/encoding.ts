import { hasAt } from '../../io/bytes.js';

/** A declaration is the first thing in a document, and is short. */
const DECLARATION_BYTES = 256;
const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/;

/** The encoding that the start of a document shows or declares (XML 1.0, appendix F). */
export function xmlEncoding(head: Buffer): string {
  if (hasAt(head, 0, '\xff\xfe') || hasAt(head, 0, '<\0')) return 'utf-16le';
  if (hasAt(head, 0, '\xfe\xff') || hasAt(head, 0, '\0<')) return 'utf-16be';
  const declared = DECLARED.exec(head.toString('latin1', 0, DECLARATION_BYTES))?.[1].toLowerCase();
  // A declaration that could be read byte by byte is not in UTF-16, whatever a .NET writer left in it.
  return !declared || /^(utf|ucs|unicode)/.test(declared) ? 'utf-8' : declared;
}
