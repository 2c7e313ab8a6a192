import type { Entry, Role } from '../contract.js';
import { References } from './references.js';
import type { Multipart, PartEvent } from './splitter.js';

const BODY = /^text\/(plain|html|enriched|richtext|rtf|x-amp-html|watch-html)$|^application\/(rtf|xhtml\+xml)$/;
const HTML = /html/;
const SIGNATURE = /^application\/(x-)?(pkcs7|pgp)-signature$/;
const SIGNATURE_NAME = /\.(p7s|asc|sig)$/i;
const REPORT = /^message\/(?!(rfc822|global|news|partial|external-body)$)|-headers$|^application\/tlsrpt\+/;
const SMIME = /^application\/(x-)?pkcs7-mime$/;
const TNEF = /^application\/(vnd\.)?ms-tnef$/;
const WRAPPER_NAME = /^(smime\.p7[mz]|win(mail)?\.dat)$/i;

type Labels = Pick<Entry, 'filename' | 'disposition' | 'contentId' | 'headers'>;

/** Whether a part holds the rest of its mail. A signed file that is attached under its own name does not. */
export function isWrapper(type: string, { filename }: Labels): boolean {
  if (type.startsWith('multipart/') || TNEF.test(type)) return true;
  return filename ? WRAPPER_NAME.test(filename) : SMIME.test(type);
}

/** Says what each part of one mail is for, from its labels and from what came before it. */
export class Roles {
  /** A bare multipart, such as an upload, has no bodies. */
  readonly #isMail: boolean;
  #references: References | undefined;
  /** The index of the last HTML that may show other parts. */
  #lastHtml = -1;

  constructor(isMail: boolean) {
    this.#isMail = isMail;
  }

  of(type: string, labels: Labels, part: PartEvent): Role {
    const { around } = part;
    const isLater = around !== undefined && around.children > 1;
    if (around?.type === 'multipart/signed' && isLater) {
      const isUntyped = type === 'application/octet-stream';
      if (SIGNATURE.test(type) || (isUntyped && SIGNATURE_NAME.test(labels.filename ?? '.sig'))) return 'signature';
    }
    if (around?.type === 'multipart/report' && REPORT.test(type)) return 'report';
    if (around?.type === 'multipart/appledouble' && type === 'application/applefile') return 'sidecar';
    // RFC 1847, section 2.2: the first part only names the protocol.
    if (around?.type === 'multipart/encrypted' && !isLater && type === 'application/pgp-encrypted') return 'sidecar';
    const isBody = this.#isBody(type, labels, around);
    // In a `related`, a later text is a frame of the first if that refers to it.
    const mayBeShown = !isBody || (isLater && around.type === 'multipart/related');
    if (mayBeShown && this.#isShown(type, labels, around)) return 'inline';
    return isBody ? 'body' : 'attachment';
  }

  /** What must see the bytes of a part that may show later ones. */
  readerOf(type: string, role: Role, { fields, around, index }: PartEvent): References | undefined {
    const isRoot = around?.type === 'multipart/related' && around.children === 1;
    const isHtml = HTML.test(type) && (role !== 'attachment' || isRoot);
    if (!around || !(isHtml || (type === 'text/css' && role === 'inline'))) return undefined;
    if (isHtml) this.#lastHtml = index;
    this.#references ??= new References();
    this.#references.begin(fields.first('content-base') ?? fields.first('content-location'));
    return this.#references;
  }

  #isBody(type: string, { filename, disposition }: Labels, around: Multipart | undefined): boolean {
    if (!this.#isMail || !BODY.test(type) || disposition === 'attachment' || disposition === 'form-data') return false;
    // Some senders name a body. Its place then shows what it is.
    const isPlaced =
      around?.type === 'multipart/alternative' || (around?.type === 'multipart/related' && around.children === 1);
    return isPlaced || (!filename && type.startsWith('text/'));
  }

  #isShown(type: string, { contentId, headers }: Labels, around: Multipart | undefined): boolean {
    const location = around && headers?.get('content-location');
    if (!contentId && !location) return false;
    if (this.#references?.shows(contentId, location, type === 'text/css')) return true;
    const isBeforeHtml = around?.type === 'multipart/related' && this.#lastHtml < around.firstPart;
    return isBeforeHtml && contentId !== undefined && type.startsWith('image/');
  }
}
