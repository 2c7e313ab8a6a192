import type { Work } from '../../io/work.js';
import type { Entry } from '../entry.js';
import type { Role } from '../part-info.js';
import { ShownUrls } from './shown-urls.js';
import type { Entity, Multipart } from './structure.js';

const BODY = /^text\/(plain|html|enriched|richtext|rtf|x-amp-html|watch-html)$|^application\/(rtf|xhtml\+xml)$/;
/** A first text under any other name, such as `orders.csv`, is a file. */
const BODY_NAME = /^[^.]*$|\.(te?xt|html?)$/i;
const SIGNATURE = /^application\/(x-)?(pkcs7|pgp)-signature$/;
const SIGNATURE_NAME = /\.(p7s|asc|sig)$/i;
const REPORT = /^message\/(?!(rfc822|global|news|partial|external-body)$)|-headers$|^application\/tlsrpt\+/;
const SMIME = /^application\/(x-)?pkcs7-mime$/;
const TNEF = /^application\/(vnd\.)?ms-tnef$/;
const WRAPPER_NAME = /^(smime\.p7[mz]|win(mail)?\.dat)$/i;
const PAGE_RESOURCE = /^image\/|^text\/(css|html)$/;
const PICTURE_NAME = /\.(png|gif|jpe?g|jfif|bmp|webp|avif|svg|ico|tiff?)$/i;
const UNTYPED = /^$|octet-stream$/;

/** What the sender says of a part, beside its type. */
type PartClaims = Pick<Entry, 'filename' | 'disposition' | 'contentId'>;

export const isText = (type: string): boolean => type === 'text/plain' || type === 'text/html';

/** Whether a part holds the rest of its mail. A signed file that is attached under its own name does not. */
export function isWrapper(type: string, filename: string | undefined): boolean {
  if (!filename && isText(type)) return false;
  if (type.startsWith('multipart/') || TNEF.test(type)) return true;
  return filename ? WRAPPER_NAME.test(filename) : SMIME.test(type);
}

/** Whether a multipart around it is an attachment (RFC 2183, section 2.9). The mail's own header cannot say so. */
export function isInAttachment({ parent }: Entity): boolean {
  return parent?.parent !== undefined && (parent.isAttachment || isInAttachment(parent));
}

/** Whether nothing comes before it but other forms of the same. */
export function comesFirst({ parent, index }: Entity): boolean {
  return !parent || ((index === 0 || parent.type === 'multipart/alternative') && comesFirst(parent));
}

/** The role of a part that serves the multipart around it. */
function protocolRole(type: string, filename: string | undefined, { parent, index }: Entity): Role | undefined {
  const around = parent?.type;
  if (around === 'multipart/signed' && index > 0) {
    const isUntyped = type === 'application/octet-stream' && SIGNATURE_NAME.test(filename ?? '.sig');
    if (isUntyped || SIGNATURE.test(type)) return 'signature';
  }
  if (around === 'multipart/report' && REPORT.test(type)) return 'report';
  if (around === 'multipart/appledouble' && type === 'application/applefile') return 'sidecar';
  // RFC 1847, section 2.2: the first part only names the protocol.
  if (around === 'multipart/encrypted' && index === 0 && type === 'application/pgp-encrypted') return 'sidecar';
  return undefined;
}

/**
 * Says what each part of one mail is for, from what is said of it and from what came before it. Types are in lower case
 * and without parameters. Use as `roles.of(...) ?? (await roles.search(...))`.
 */
export class Roles {
  /** A bare multipart, such as an upload, has no bodies. */
  readonly #isMail: boolean;
  readonly #work: Work;
  #shown: ShownUrls | undefined;
  #lastHtml: Entity | undefined;

  constructor(isMail: boolean, work: Work) {
    this.#isMail = isMail;
    this.#work = work;
  }

  /** `undefined` if the HTML so far has to be searched first. */
  of(type: string, claims: PartClaims, entity: Entity): Role | undefined {
    const role = this.#unlessShown(type, claims, entity);
    const shown = this.#shown;
    return shown && (shown.isFull || (role === 'attachment' && mayBeShown(type, claims, entity))) ? undefined : role;
  }

  async search(type: string, claims: PartClaims, entity: Entity): Promise<Role> {
    const role = this.#unlessShown(type, claims, entity);
    await this.catchUp();
    if (role !== 'attachment' || !mayBeShown(type, claims, entity)) return role;
    return (await this.#shown?.shows(claims.contentId, entity, !PAGE_RESOURCE.test(type))) ? 'inline' : role;
  }

  /** Whether a part may show later ones. If so, give all its bytes to `see`, even if nobody else reads them. */
  watch(type: string, role: Role, entity: Entity): boolean {
    const { parent, index } = entity;
    if (!parent || type === 'text/plain') return false;
    const isUploadedPage = !this.#isMail && parent.type === 'multipart/related' && index === 0;
    const isHtml = type.includes('html') && (role !== 'attachment' || isUploadedPage);
    if (!isHtml && !(type === 'text/css' && role === 'inline')) return false;
    if (isHtml) this.#lastHtml = entity;
    this.#shown ??= new ShownUrls(this.#work);
    this.#shown.begin(entity, !isHtml);
    return true;
  }

  /** True if so much waits that a stream should await `catchUp` before its next chunk. */
  see(chunk: Buffer): boolean {
    this.#shown?.see(chunk);
    return this.#shown?.isFull ?? false;
  }

  async catchUp(): Promise<void> {
    await this.#shown?.catchUp();
  }

  #unlessShown(type: string, claims: PartClaims, entity: Entity): Role {
    const role = protocolRole(type, claims.filename, entity);
    if (role) return role;
    if (isInAttachment(entity)) return 'attachment';
    if (this.#isBody(type, claims, entity)) return 'body';
    // The HTML that shows it is yet to come.
    const { parent } = entity;
    const isEarly = parent?.type === 'multipart/related' && !this.#hasHtml(parent);
    return isEarly && claims.contentId !== undefined && type.startsWith('image/') ? 'inline' : 'attachment';
  }

  /** RFC 8621, section 4.1.4. */
  #isBody(type: string, { filename, disposition, contentId }: PartClaims, entity: Entity): boolean {
    if (!this.#isMail || disposition === 'attachment' || disposition === 'form-data') return false;
    if (!isText(type) && !BODY.test(type)) return false;
    const { parent, index, location } = entity;
    if (parent?.type === 'multipart/alternative') return true;
    if (parent?.type === 'multipart/related') {
      // RFC 2387, section 3.2. Some senders name no root or a wrong one, and put pictures or plain text before the HTML.
      if (parent.start && (contentId || location)) return contentId === parent.start;
      if (index === 0) return true;
      if (this.#hasHtml(parent)) return false;
    }
    if (!filename) return type.startsWith('text/');
    return (type === 'text/html' || (type === 'text/plain' && BODY_NAME.test(filename))) && comesFirst(entity);
  }

  #hasHtml(multipart: Multipart): boolean {
    let around = this.#lastHtml?.parent;
    while (around && around !== multipart) around = around.parent;
    return around !== undefined;
  }
}

/** Only a picture, a style sheet or a frame can be part of a page. Any other file, such as a PDF, stays an attachment. */
function mayBeShown(type: string, { contentId, filename = '' }: PartClaims, entity: Entity): boolean {
  if (!contentId && !entity.location) return false;
  return PAGE_RESOURCE.test(type) || PICTURE_NAME.test(filename) || (UNTYPED.test(type) && !/\.pdf$/i.test(filename));
}
