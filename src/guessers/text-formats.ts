import { openingText } from '../codecs/text/plain-text.js';
import { isWhiteSpace } from '../io/bytes.js';
import { KIB } from '../io/limits.js';
import type { Sample } from './sample.js';

const OPENING_BYTES = 8 * KIB;
/** `<`, `B`, `b`, `{`, `%`, and the first byte of a byte order mark or of big-endian UTF-16. */
const FIRST_BYTES = [0x3c, 0x42, 0x62, 0x7b, 0x25, 0xef, 0xff, 0xfe, 0];
const BY_OPENING: [RegExp, string][] = [
  [/^BEGIN:VCALENDAR\s*$/im, 'text/calendar'],
  [/^BEGIN:VCARD\s*$/im, 'text/vcard'],
  [/^\{\\rtf\d/, 'application/rtf'],
  [/^%!PS/, 'application/postscript'],
];
const HTML_ROOT = /^(<!doctype\s+html|<(html|head|body)[\s>])/i;
/** Tags that open a fragment of HTML, but other documents too. */
const HTML_FRAGMENT = /^<(meta|title|div|table|script|style|iframe|font|span|h1|p|br|a)[\s>/]/i;
/** Labels that are as true of the content as what its opening shows, and more exact. */
const REFINES: Record<string, RegExp> = {
  'application/xml': /[+/.-]xml$|^text\/html$/,
  'text/html': /\+xml$|^text\/(?!plain$|csv$|xml$)|php$|hta$/,
};

/** Past the declaration, processing instructions and comments. */
function skipProlog(text: string): string {
  for (let rest = text; ; ) {
    const closer = rest.startsWith('<!--') ? '-->' : rest.startsWith('<?') ? '?>' : undefined;
    const end = closer ? rest.indexOf(closer) : -1;
    if (!closer || end < 0) return rest;
    rest = rest.slice(end + closer.length).trimStart();
  }
}

function markupType(text: string, isLabelled: boolean): string | undefined {
  const root = skipProlog(text);
  if (/^<(!doctype\s+|\w{1,20}:)?svg[\s>]/i.test(root)) return 'image/svg+xml';
  if (HTML_ROOT.test(root)) return 'text/html';
  if (/^<\?xml\s/i.test(text)) return 'application/xml';
  if (isLabelled) return undefined;
  if (HTML_FRAGMENT.test(root)) return 'text/html';
  // XML needs no declaration. Its root then shows itself by a namespace or by a child.
  return /^<[a-z_][\w:.-]{0,80}(\s[^<>]{0,2000}xmlns[:=]|(\s[^<>]{0,2000})?>\s{0,200}<[a-z_!])/i.test(root)
    ? 'application/xml'
    : undefined;
}

/** The text formats that announce themselves. */
export function textFormatOf(sample: Sample): string | undefined {
  const { contents, declaredType, namedType } = sample;
  // A mail's HTML body keeps its label, whatever it opens with.
  if (!sample.filename && declaredType === 'text/html') return undefined;
  let start = 0;
  while (start < KIB && isWhiteSpace(contents[start])) start++;
  if (!FIRST_BYTES.includes(contents[start])) return undefined;
  const text = openingText(contents, OPENING_BYTES).trimStart();
  const firstLine = text.slice(0, 20).split('\n', 1)[0];
  const found = text.startsWith('<')
    ? markupType(text, Boolean(declaredType ?? namedType))
    : BY_OPENING.find(([pattern]) => pattern.test(firstLine))?.[1];
  // A mail's plain body may well begin with a tag.
  if (!found || (found === 'text/html' && !sample.filename && declaredType === 'text/plain')) return undefined;
  return [declaredType, namedType].find((label) => label && REFINES[found]?.test(label)) ?? found;
}
