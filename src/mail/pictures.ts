import type { Part } from '../engine/part.js';
import { enforce, type Limits } from '../io/limits.js';

/** A `cid:` URL anywhere, or any other URL where HTML or CSS shows a picture. */
const REFERENCE = /cid:[^\s"'<>)]+|(?<=\b(?:src|background|poster)\s{0,8}=\s{0,8}["']?|url\(\s{0,8}["']?)[^\s"'<>)]+/gi;

function unescaped(url: string): string {
  const text = url.replace(/&amp;/gi, '&').replace(/&quot;.*/i, '');
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `url` as seen from `base` (RFC 2557, section 5). */
function resolved(url: string, base = 'thismessage:/'): string {
  return URL.canParse(url, base) ? unescaped(new URL(url, base).href) : url;
}

const locationOf = ({ headers }: Part): string | undefined => headers.get('content-location')?.replace(/\s/g, '');

/** Puts the pictures that `html` refers to into it, as `data:` URLs. Other references stay as they are. */
export function withPictures(html: string, body: Part, candidates: Part[], limits: Limits): string {
  const base = body.headers.get('content-base') ?? locationOf(body);
  const pictures = new Map<string, Part>();
  for (const part of candidates.filter(({ type }) => type.startsWith('image/')).reverse()) {
    const location = locationOf(part);
    if (location) pictures.set(unescaped(location), part).set(resolved(location, base), part);
    if (part.contentId) pictures.set(`cid:${part.contentId}`.toLowerCase(), part).set(`cid:${part.contentId}`, part);
  }
  if (pictures.size === 0) return html;
  const urls = new Map<Part, string>();
  let length = html.length;
  return html.replace(REFERENCE, (reference) => {
    const url = unescaped(reference);
    const keys = /^cid:/i.test(url) ? [reference, url, url.toLowerCase()] : [url, resolved(url, base)];
    const picture = keys.map((key) => pictures.get(key)).find(Boolean);
    if (!picture) return reference;
    const data = urls.get(picture) ?? `data:${picture.type};base64,${picture.body.toString('base64')}`;
    urls.set(picture, data);
    // One picture may be shown any number of times.
    length += data.length;
    enforce(limits, 'maxPartBytes', length, 'the HTML with its pictures');
    return data + (/&quot;.*/i.exec(reference)?.[0] ?? '');
  });
}
