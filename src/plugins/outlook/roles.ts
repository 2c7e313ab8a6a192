import { asBuffer } from '../../io/bytes.js';
import { isFault } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Entry, Envelope } from '../contract.js';
import { htmlInRtfOf, storedHtmlOf } from './bodies.js';
import { type Properties, TAG } from './properties.js';

const REFERENCE = /cid:[^\s"'<>)]{1,999}|(?<=\b(?:src|background)\s{0,8}=\s{0,8}["']?|url\(["']?)[^\s"'<>)]{1,999}/gi;
const PIECE_BYTES = 64 * KIB;
const MOST_REFERENCES = 10_000;
const REPORT_TYPE =
  /^(message\/((global-)?(delivery-status|disposition-notification)|feedback-report|global-headers)|text\/rfc822-headers)\b/i;

function plain(url: string): string {
  const text = url.replace(/&amp;/gi, '&').replace(/&quot;.*/i, '');
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))).toLowerCase();
}

async function referencesIn(html: Entry['content'] | undefined): Promise<Set<string>> {
  const found = new Set<string>();
  let rest = '';
  try {
    for await (const chunk of html instanceof Uint8Array ? [html] : (html ?? [])) {
      for (let at = 0; at < chunk.length && found.size < MOST_REFERENCES; at += PIECE_BYTES) {
        const text = rest + asBuffer(chunk).toString('utf8', at, at + PIECE_BYTES);
        for (const [url] of text.matchAll(REFERENCE)) found.add(plain(url));
        rest = text.slice(-KIB);
        if (overdue()) await breathe();
      }
    }
  } catch (error) {
    if (!isFault(error)) throw error;
  }
  return found;
}

/** Tells what each attachment of one message is for. */
export class Roles {
  hasWrapper = false;
  readonly #message: Properties;
  readonly #envelope: Envelope;
  readonly #messageClass: string | undefined;
  #references: Set<string> | undefined;
  #isReport: boolean | undefined;

  constructor(message: Properties, envelope: Envelope) {
    this.#message = message;
    this.#envelope = envelope;
    this.#messageClass = message.text(TAG.messageClass)?.slice(0, 255);
  }

  async of(attachment: Properties, entry: Entry): Promise<Pick<Entry, 'role' | 'isWrapper'>> {
    if (!this.hasWrapper && this.#isWrapper(entry)) {
      this.hasWrapper = true;
      return { isWrapper: true };
    }
    if (REPORT_TYPE.test(entry.contentType ?? '')) {
      this.#isReport ??=
        /^report\./i.test(this.#messageClass ?? '') ||
        /^\s*multipart\/report/i.test(this.#envelope.headers.get('content-type') ?? '');
      if (this.#isReport) return { role: 'report' };
    }
    const urls = [entry.contentId && `cid:${entry.contentId}`, attachment.text(TAG.contentLocation)];
    if (!urls.some(Boolean)) return {};
    this.#references ??= await referencesIn(
      (storedHtmlOf(this.#message) ?? (await htmlInRtfOf(this.#message)))?.content,
    );
    return urls.some((url) => url && this.#references?.has(plain(url))) ? { role: 'inline' } : {};
  }

  /** Outlook keeps the whole of a signed or encrypted mail in one attachment ([MS-OXOSMIME], section 2.1). */
  #isWrapper({ contentType = '', filename }: Entry): boolean {
    if (/^multipart\/(signed|encrypted)/i.test(contentType)) return true;
    if (this.#messageClass === undefined) return filename === 'smime.p7m';
    return /\.smime\b|^ipm\.note\.secure/i.test(this.#messageClass) && /^$|pkcs7-mime|octet-stream/i.test(contentType);
  }
}
