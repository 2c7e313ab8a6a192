import type { Node } from '../engine/node.js';
import type { Part } from '../engine/part.js';
import { MSG_TYPE } from '../formats/compound/signatures.js';
import type { Envelope, PartHeaders } from '../formats/envelope.js';
import { AUTOMATIC, type StatedAutomatic } from '../formats/mail/bounce.js';
import type { Signature } from '../formats/part-info.js';
import { lazy } from '../io/lazy.js';
import { Work } from '../io/work.js';
import { isDeliveryStatus, looksLikeBounce, saysAutomatic } from './automatic.js';
import { conversion, type Markup, protectedHeaders, readBodies } from './bodies.js';
import { bodiesAmong } from './body-choice.js';
import type { Mail } from './mail.js';
import type { Pictures } from './pictures.js';
import type { Task } from './task.js';
import { isWrapper, type OwnPart, ownPartOf } from './wrappers.js';

const pictureFinder = lazy(() => import('./pictures.js'));
const bounceReader = lazy(() => import('./bounces.js'));

function isPicture({ part, entity }: OwnPart): boolean {
  const isFile = part.role === 'inline' || part.role === 'attachment';
  return isFile && part.size > 0 && part.type.startsWith('image/') && Boolean(part.contentId || entity?.location);
}

/** Gathers the leaves of one mail. */
export class MailBuilder {
  readonly node: Node;
  readonly #task: Task;
  readonly #parts: Part[] = [];
  /** The leaves but those that only carry a fault. */
  readonly #files: Part[] = [];
  readonly #own: OwnPart[] = [];

  constructor(node: Node, task: Task) {
    this.node = node;
    this.#task = task;
  }

  /** @param isMarker whether it is the empty part that carries a container's fault */
  add(node: Node, part: Part, isMarker: boolean): void {
    this.#parts.push(part);
    if (isMarker) return;
    this.#files.push(part);
    const own = ownPartOf(node, part, this.node);
    if (own) this.#own.push(own);
    // A text in an attached multipart is no mail's body.
    else if (part.role === 'body' && part.message === this.node.info.envelope) part.role = 'attachment';
  }

  async build(): Promise<Mail> {
    const { node } = this;
    const [task, own, parts] = [this.#task, this.#own, this.#parts];
    const envelope: Envelope & StatedAutomatic = node.info.envelope ?? { to: [], cc: [], headers: node.info.headers };
    const decrypted = own.find(({ decryptionScope }) => decryptionScope);
    if (decrypted && (await protectedHeaders()).isLegacyDisplayPart(decrypted, own[own.indexOf(decrypted) + 1]))
      decrypted.part.role = 'sidecar';
    const chosen = bodiesAmong(own, node);
    const { text, html, markup } = await readBodies(chosen, node, task);
    const first = chosen[0] ?? decrypted;
    const subject = first?.decryptionScope ? await (await protectedHeaders()).protectedSubjectOf(first) : undefined;
    const pictures = markup.length > 0 && own.length > 1 ? await this.#findPictures(markup) : undefined;
    const isAutomatic = envelope[AUTOMATIC] !== undefined || saysAutomatic(envelope);
    let bounces = envelope[AUTOMATIC] ?? [];
    if (bounces.length === 0 && (isAutomatic || parts.some(isDeliveryStatus) || looksLikeBounce(envelope)))
      bounces = await (await bounceReader()).bouncesOf({ envelope, isAutomatic, text, html, own, parts }, task);
    const mail = mailOf(node.info.id, envelope, { text, html }, parts, task, pictures);
    mail.subject = subject ?? mail.subject;
    if (parts.some((part) => part.signatures.length > 0)) mail.signatures = this.#signatures(chosen);
    mail.isAutomatic = isAutomatic || bounces.length > 0;
    mail.bounces = bounces;
    for (const { error } of parts) if (error) mail.errors.push(error);
    for (const part of this.#files) {
      if (part.role !== 'inline' && part.role !== 'attachment') continue;
      part.role = pictures?.shown.has(part) ? 'inline' : 'attachment';
      (part.role === 'inline' ? mail.inline : mail.attachments).push(part);
    }
    return mail;
  }

  async #findPictures(markup: Markup[]): Promise<Pictures | undefined> {
    const scope = markup[0].body.decryptionScope;
    const candidates = this.#own.filter((own) => own.decryptionScope === scope && isPicture(own));
    return candidates.length > 0 ? (await pictureFinder()).Pictures.find(markup, candidates, this.#task) : undefined;
  }

  #signatures(chosen: OwnPart[]): Signature[] {
    // Neither signed data that is handed over whole nor Outlook's unused copy of a signed body is more content.
    const hasCopies = this.node.info.type === MSG_TYPE && chosen.every(({ node }) => node.parent !== this.node);
    const isCopy = ({ part, node }: OwnPart): boolean =>
      part.isOpened ? isWrapper(node) : hasCopies && part.role === 'body' && node.parent === this.node;
    const copies = new Set(this.#own.filter(isCopy).map(({ part }) => part));
    const files = this.#files.filter((part) => /^(body|inline|attachment)$/.test(part.role) && !copies.has(part));
    const content = [...chosen.map(({ part }) => part), ...files];
    // What parts share is always the outer end of their lists.
    const first = content[0]?.signatures ?? [];
    return first.filter((each, at) => content.every(({ signatures }) => signatures.at(at - first.length) === each));
  }
}

/** A mail with no files or findings yet. Its methods are made here, so that a mail which is kept does not keep the walk. */
export function mailOf(
  id: string,
  envelope: Envelope,
  { text, html }: Pick<Mail, 'text' | 'html'>,
  parts: Part[],
  { signal, supervisor: { limits } }: Task,
  pictures?: Pictures,
): Mail {
  return {
    id,
    kind: envelope.kind ?? 'mail',
    subject: envelope.subject,
    from: envelope.from,
    sender: envelope.sender,
    to: envelope.to,
    cc: envelope.cc,
    bcc: envelope.bcc ?? [],
    replyTo: envelope.replyTo ?? [],
    date: envelope.date,
    received: envelope.received,
    messageId: envelope.messageId,
    inReplyTo: envelope.inReplyTo,
    references: envelope.references ?? [],
    folder: envelope.folder ?? [],
    flags: envelope.flags ?? [],
    labels: envelope.labels ?? [],
    headers: envelope.headers as Required<PartHeaders>,
    text,
    html,
    attachments: [],
    inline: [],
    parts,
    errors: [],
    signatures: [],
    isAutomatic: false,
    bounces: [],
    async plainText(): Promise<string> {
      if (!html || /\S/.test(text ?? '')) return text ?? '';
      const supervisor = { limits, check: () => signal?.throwIfAborted() };
      return (await conversion()).textOfHtml(html, { work: new Work(limits), supervisor });
    },
    htmlWithImages: (urlOf?: (picture: Part) => string | undefined): string | undefined =>
      html && pictures ? pictures.fillIn(html, limits, typeof urlOf === 'function' ? urlOf : undefined) : html,
  };
}
