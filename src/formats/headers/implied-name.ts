import type { Charsets } from '../../codecs/text/charsets.js';
import { unescapeBytes } from '../../codecs/text/encoded-words.js';
import { sharedRegistry } from '../../registry/shared-registry.js';
import type { Entry } from '../entry.js';
import type { MailHeaders } from './mail-headers.js';

const LONGEST_NAME = 255;
const LONGEST_FIELD = 4096;
const EXTENSION = /[^\s.]\.(\d?[a-z][a-z\d]{0,7})$/i;
/** The registry knows these as extensions, but at the end of a description they are domains. */
const DOMAIN = /^(com|org|net|pl|ru|es|in|me|cc|au)$/i;

function lastPieceOf(location: string, charsets: Charsets): string | undefined {
  if (/^(cid|data|mid):/i.test(location)) return undefined;
  // A long URL is folded, and its blanks are no part of it (RFC 2557, section 4.4.2).
  const path = location
    .replace(/\t| {2,}/g, '')
    .split(/[?#]/, 1)[0]
    .replace(/^([a-z]+:)?\/\/[^/]*/i, '');
  const piece = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  return charsets.decodeText(unescapeBytes(Buffer.from(piece).toString('latin1'), '%'));
}

/** It ends in an extension that suits the part's type, which `chart.php` does not for a picture. */
function isFileName(text: string | undefined, type: string): text is string {
  const extension = text && text.length <= LONGEST_NAME && EXTENSION.exec(text)?.[1];
  if (!extension || DOMAIN.test(extension)) return false;
  const named = sharedRegistry.mimeTypeOf(extension);
  if (type === 'application/octet-stream') return named !== undefined || !/[\s@]/.test(text);
  return named !== undefined && (type.startsWith('application/') || type.startsWith(`${named.mainType}/`));
}

/** The name of a part that states none, from its Content-Location or its Content-Description. A body has no name. */
export function impliedName(
  headers: MailHeaders,
  { contentType: type = 'text/plain', disposition }: Pick<Entry, 'contentType' | 'disposition'>,
): string | undefined {
  const isBody = /^text\/(plain|html|enriched)$/.test(type) && disposition !== 'attachment';
  if (isBody || type.startsWith('multipart/')) return undefined;
  const field = (name: string): string | undefined =>
    (headers.fields.first(name)?.length ?? 0) > LONGEST_FIELD ? undefined : headers.get(name);
  const location = field('content-location');
  const names = [location && lastPieceOf(location, headers.charsets), field('content-description')];
  return names.find((name) => isFileName(name, type));
}
