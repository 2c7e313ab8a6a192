import { type Leaf, type Node, withoutParameters } from '../engine/node.js';
import type { Part } from '../engine/part.js';
import type { ExpandError } from '../io/expand-error.js';
import type { Limits } from '../io/limits.js';
import type { Address, Envelope } from '../plugins/contract.js';
import { unwrapped } from './flowed.js';
import { withPictures } from './pictures.js';
import { textOfRtf } from './rich-text.js';

const RTF = /^(application|text)\/rtf$/;

/** One whole mail. The bodies of a mail that it forwards are in `parts`, and never in `text` or `html`. */
export interface Mail extends Envelope {
  bcc: Address[];
  replyTo: Address[];
  references: string[];
  /** Its own plain bodies, decoded and joined, with format=flowed unwrapped. Without any, the text of its RTF body. */
  text: string | undefined;
  /** Its own HTML bodies, decoded and joined. This is the sender's markup, which is not made safe. */
  html: string | undefined;
  /** The leaves of that role, at any depth. */
  attachments: Part[];
  inline: Part[];
  /** Every leaf. */
  parts: Part[];
  errors: ExpandError[];
  /** `html` with its inline pictures as `data:` URLs. */
  htmlWithImages(): string | undefined;
}

/** A leaf that is the mail's own, and not that of a file attached to it. */
interface OwnPart {
  part: Part;
  /** What a body is said to be, whatever its content looks like. */
  label: string;
  /** The innermost decrypted content that it lies in, or else the mail. */
  seal: Node;
}

/** Mail programs also show a text file that is marked inline, which stays an attachment all the same. */
function isShownAsText({ part, label }: OwnPart): boolean {
  const isInlineFile = part.role === 'attachment' && part.disposition === 'inline' && part.type === label;
  return (part.role === 'body' || isInlineFile) && (label === 'text/plain' || label === 'text/html');
}

function joined(bodies: OwnPart[]): string | undefined {
  let text: string | undefined;
  for (const [index, { part, label }] of bodies.entries()) {
    const next = label === 'text/plain' ? unwrapped(part.text(), part.headers.get('content-type')) : part.text();
    // Outlook repeats a body inside the mail's signed data or its winmail.dat.
    const mayRepeat = index === 1 && part.parent !== bodies[0].part.parent;
    if (mayRepeat && text?.replace(/\s+/g, '') === next.replace(/\s+/g, '')) continue;
    text = text ? `${text}${text.endsWith('\n') ? '' : '\n'}${next}` : next;
  }
  return text;
}

/** Gathers the leaves of one mail. */
export class MailBuilder {
  readonly node: Node;
  readonly #limits: Limits;
  readonly #parts: Part[] = [];
  readonly #files: Part[] = [];
  readonly #own: OwnPart[] = [];

  constructor(node: Node, limits: Limits) {
    this.node = node;
    this.#limits = limits;
  }

  add({ node, marks }: Leaf, part: Part): void {
    this.#parts.push(part);
    if (marks) return;
    this.#files.push(part);
    let seal = node.isDecrypted ? node : undefined;
    for (let below = node, above = node.parent; above !== this.node; below = above, above = above.parent) {
      // Only decrypting shows that an attachment held the rest of the mail.
      if (!above || !(above.isWrapper || (below.isDecrypted && below.isWrapper))) return;
      if (above.isDecrypted) seal ??= above;
    }
    const label = node.contentType === undefined ? part.type : withoutParameters(node.contentType);
    if (!part.isOpened) this.#own.push({ part, label, seal: seal ?? this.node });
  }

  async build(): Promise<Mail> {
    const { info } = this.node;
    const envelope = info.envelope ?? { to: [], cc: [], headers: info.headers };
    const bodies = this.#own.filter(isShownAsText);
    // A stranger's HTML around decrypted text could send that text away, so only one envelope's bodies are joined.
    const seal = bodies.find((body) => body.seal !== this.node)?.seal ?? this.node;
    const markup = bodies.filter((body) => body.seal === seal && body.label === 'text/html');
    const beside = this.#own.filter((own) => own.seal === seal).map(({ part }) => part);
    const html = joined(markup);
    const text = joined(bodies.filter((body) => body.seal === seal && body.label === 'text/plain'));
    const rich = this.#own.find((own) => own.seal === seal && own.part.role === 'body' && RTF.test(own.label));
    return {
      subject: envelope.subject,
      from: envelope.from,
      to: envelope.to,
      cc: envelope.cc,
      bcc: envelope.bcc ?? [],
      replyTo: envelope.replyTo ?? [],
      date: envelope.date,
      messageId: envelope.messageId,
      inReplyTo: envelope.inReplyTo,
      references: envelope.references ?? [],
      headers: envelope.headers,
      text: rich && !text?.trim() ? await textOfRtf(rich.part.body) : text,
      html,
      attachments: this.#files.filter(({ role }) => role === 'attachment'),
      inline: this.#files.filter(({ role }) => role === 'inline'),
      parts: this.#parts,
      errors: this.#parts.map(({ error }) => error).filter((error) => error !== undefined),
      htmlWithImages: illustrator(html, markup[0]?.part, beside, this.#limits),
    };
  }
}

/** Apart from the builder, so that a mail which is kept does not keep the walk. */
function illustrator(html: string | undefined, body: Part, beside: Part[], limits: Limits): Mail['htmlWithImages'] {
  return () => html && withPictures(html, body, beside, limits);
}
