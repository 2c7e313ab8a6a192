import { asBuffer } from '../../io/bytes.js';
import { isFault } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Entry, Envelope } from '../contract.js';
import { References } from '../mail/references.js';
import { htmlInRtfOf, storedHtmlOf } from './bodies.js';
import { type Properties, TAG } from './properties.js';

const REPORT_TYPE =
  /^(message\/((global-)?(delivery-status|disposition-notification)|feedback-report|global-headers)|text\/rfc822-headers)\b/i;

const PIECE_BYTES = 256 * KIB;

async function referencesOf(message: Properties): Promise<References> {
  const references = new References();
  const html = (storedHtmlOf(message) ?? (await htmlInRtfOf(message)))?.content ?? [];
  try {
    for await (const chunk of html instanceof Uint8Array ? [html] : html) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        references.see(asBuffer(chunk).subarray(at, at + PIECE_BYTES));
        if (overdue()) await breathe();
      }
    }
  } catch (error) {
    // The body carries it.
    if (!isFault(error)) throw error;
  }
  return references;
}

/** Tells what each attachment of one message is for. */
export class Roles {
  hasWrapper = false;
  readonly #message: Properties;
  readonly #envelope: Envelope;
  readonly #messageClass: string | undefined;
  #references: References | undefined;
  #isReport: boolean | undefined;

  constructor(message: Properties, envelope: Envelope) {
    this.#message = message;
    this.#envelope = envelope;
    this.#messageClass = message.text(TAG.messageClass)?.slice(0, 255);
  }

  async of(attachment: Properties, entry: Entry): Promise<Pick<Entry, 'role' | 'mail'>> {
    if (!this.hasWrapper && this.#isWrapper(entry)) {
      this.hasWrapper = true;
      return { mail: { isWrapper: true } };
    }
    if (REPORT_TYPE.test(entry.contentType ?? '')) {
      this.#isReport ??=
        /^report\./i.test(this.#messageClass ?? '') ||
        /^\s*multipart\/report/i.test(this.#envelope.headers.get('content-type') ?? '');
      if (this.#isReport) return { role: 'report' };
    }
    const location = attachment.text(TAG.contentLocation);
    if (!entry.contentId && !location) return {};
    this.#references ??= await referencesOf(this.#message);
    return this.#references.shows(entry.contentId, location, false) ? { role: 'inline' } : {};
  }

  /** Outlook keeps the whole of a signed or encrypted mail in one attachment ([MS-OXOSMIME], section 2.1). */
  #isWrapper({ contentType = '', filename }: Entry): boolean {
    if (/^multipart\/(signed|encrypted)/i.test(contentType)) return true;
    if (this.#messageClass === undefined) return filename === 'smime.p7m';
    return /\.smime\b|^ipm\.note\.secure/i.test(this.#messageClass) && /^$|pkcs7-mime|octet-stream/i.test(contentType);
  }
}
