// The tree that an Outlook message would have as MIME: the forms of its body as alternatives, and then its attachments.

import { Faults } from '../../formats/faults.js';
import { Roles } from '../../formats/mail/roles.js';
import type { Entity, Multipart } from '../../formats/mail/structure.js';
import type { Work } from '../../io/work.js';
import type { Entry, Envelope } from '../contract.js';
import { htmlInRtfOf, storedHtmlOf } from './bodies.js';
import { chunksOf } from './chunks.js';
import type { Properties } from './properties.js';
import { classOf } from './record.js';
import { TAG } from './tags.js';

/** The least rich first, as in a `multipart/alternative`. */
const BODY_TYPES = ['text/plain', 'application/rtf', 'text/html'];
const UNLABELLED = {
  location: undefined,
  base: undefined,
  contentId: undefined,
  start: undefined,
  isAttachment: false,
};

/** Gives the entries of one message their entities and roles. */
export class Entities {
  hasWrapper = false;
  readonly #message: Properties;
  readonly #work: Work;
  readonly #roles: Roles;
  readonly #messageClass: string;
  readonly #root: Multipart;
  readonly #bodies: Multipart;
  #attachments = 0;
  #hasSeenHtml = false;

  constructor(message: Properties, { headers }: Envelope, work: Work) {
    this.#message = message;
    this.#work = work;
    this.#roles = new Roles(true, work);
    this.#messageClass = classOf(message);
    const isReport =
      this.#messageClass.startsWith('report.') || /^\s*multipart\/report/i.test(headers.get('content-type') ?? '');
    this.#root = { ...UNLABELLED, parent: undefined, index: 0, type: `multipart/${isReport ? 'report' : 'mixed'}` };
    this.#bodies = { ...UNLABELLED, parent: this.#root, index: 0, type: 'multipart/alternative' };
  }

  ofBody(type = ''): Entity {
    return { parent: this.#bodies, index: BODY_TYPES.indexOf(type), location: undefined, base: undefined };
  }

  async ofAttachment(attachment: Properties, entry: Entry): Promise<Pick<Entry, 'role' | 'mail'>> {
    const [location, base] = [attachment.text(TAG.contentLocation), attachment.text(TAG.contentBase)];
    const entity = { parent: this.#root, index: ++this.#attachments, location, base };
    if (!this.hasWrapper && this.#isWrapper(entry)) {
      this.hasWrapper = true;
      return { mail: { ...entry.mail, entity, isWrapper: true } };
    }
    if ((entry.contentId || location) && !this.#hasSeenHtml) await this.#seeHtml();
    const type = (entry.contentType ?? entry.impliedType ?? '').split(';', 1)[0].trim().toLowerCase();
    const claims = { ...entry, disposition: 'attachment' };
    const role = this.#roles.of(type, claims, entity) ?? (await this.#roles.search(type, claims, entity));
    return { role, mail: { ...entry.mail, entity } };
  }

  async #seeHtml(): Promise<void> {
    this.#hasSeenHtml = true;
    const html = storedHtmlOf(this.#message) ?? (await htmlInRtfOf(this.#message, this.#work));
    if (!html || !this.#roles.watch('text/html', 'body', this.ofBody('text/html'))) return;
    // A fault is the body's to report.
    for await (const chunk of new Faults().until(chunksOf(html)))
      if (this.#roles.see(chunk)) await this.#roles.catchUp();
  }

  /** Outlook keeps the whole of a signed or encrypted mail in one attachment ([MS-OXOSMIME], section 2.1). */
  #isWrapper({ contentType = '', filename }: Entry): boolean {
    if (/^multipart\/(signed|encrypted)/i.test(contentType)) return true;
    if (!this.#messageClass) return filename === 'smime.p7m';
    return /\.smime\b|^ipm\.note\.secure/i.test(this.#messageClass) && /^$|pkcs7-mime|octet-stream/i.test(contentType);
  }
}
