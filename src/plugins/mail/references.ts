import { KIB } from '../../io/limits.js';

const LONGEST_URL = KIB;
const MOST_URLS = 5000;
const BLOCK_BYTES = 32 * KIB;
/** Where HTML or CSS names a resource. The first group is set for a link, which shows nothing unless it is a style sheet. */
const REFERENCE =
  /(?:\b(href)\s{0,8}=|\b(?:src|background|poster|data)\s{0,8}=|url\()\s{0,8}(?:"([^"<>]{1,1000})|(?:'|&quot;)?([^\s"'<>)]{1,1000}))|(cid:[^\s"'<>)]{1,1000})/gi;

/** One spelling for the ways in which senders write the same URL. */
function keyOf(url: string): string {
  const text = url.replace(/&quot;.*|\s/gi, '').replace(/&amp;/gi, '&');
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))).toLowerCase();
}

function resolved(url: string, base: string | undefined): string {
  return URL.canParse(url, base) ? new URL(url, base).href : url;
}

/** The resources that a mail's HTML has referred to so far. Most mails never ask, so the last block is searched late. */
export class References {
  /** Whether each is shown, and not only linked to. */
  readonly #urls = new Map<string, boolean>();
  #unsearched = '';
  /** How much of that lies in a reference that was found already. */
  #searched = 0;
  #count = 0;
  #base: string | undefined;

  /** @param base what the document's relative URLs start from (RFC 2557, section 5) */
  begin(base: string | undefined): void {
    this.#search(this.#unsearched.length);
    this.#base = base;
  }

  see(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && this.#count < MOST_URLS; at += BLOCK_BYTES) {
      this.#unsearched += chunk.toString('latin1', at, at + BLOCK_BYTES);
      if (this.#unsearched.length > BLOCK_BYTES) this.#search(this.#unsearched.length - LONGEST_URL * 2);
    }
  }

  /** @param orLinks whether a link to it will do */
  shows(contentId: string | undefined, location: string | undefined, orLinks: boolean): boolean {
    this.#search(this.#unsearched.length);
    const urls = [contentId && `cid:${contentId}`, location, location && resolved(location, this.#base)];
    return urls.some((url) => {
      const isShown = url ? this.#urls.get(keyOf(url)) : undefined;
      return isShown || (orLinks && isShown === false);
    });
  }

  #search(end: number): void {
    const text = this.#unsearched;
    let next = this.#searched;
    REFERENCE.lastIndex = next;
    for (let match = REFERENCE.exec(text); match && match.index < end; match = REFERENCE.exec(text)) {
      if (++this.#count > MOST_URLS) break;
      const url = match[2] ?? match[3] ?? match[4];
      next = REFERENCE.lastIndex;
      this.#note(url, !match[1]);
      if (this.#base && !url.includes(':')) this.#note(resolved(url, this.#base), !match[1]);
    }
    // One character stays before the rest, to show where a word starts.
    const kept = end < text.length ? end - 1 : end;
    this.#unsearched = text.slice(kept);
    this.#searched = Math.max(next, end) - kept;
  }

  #note(url: string, isShown: boolean): void {
    // A copy, since a slice of a long string would keep all of it.
    const key = Buffer.from(keyOf(url), 'latin1').toString('latin1');
    if (!this.#urls.get(key)) this.#urls.set(key, isShown);
  }
}
