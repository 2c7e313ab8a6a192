import { readXml, type XmlEvent } from '../../../codecs/xml/read-xml.js';
import { attachmentName } from '../../../formats/headers/attachment-name.js';
import { EMPTY } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { decodeBase64Value } from '../base64-value.js';
import { isInvoiceRoot } from './root.js';

const LONGEST_NAME = 32 * KIB;
/** `EmbeddedDocumentBinaryObject` in UBL, `AttachmentBinaryObject` in CII, and the payload of a Peppol envelope. */
const BINARY_ELEMENT = /BinaryObject$|^BinaryContent$/;

/** A document's events, for a loop and for the entries that it yields, which may stop reading at any point. */
class Events {
  readonly #events: AsyncGenerator<XmlEvent, void>;
  #failure: { reason: unknown } | undefined;

  constructor(source: Source, context: Context) {
    this.#events = readXml(source, 'the invoice', context.work);
  }

  /** A fault that an entry has met is thrown again, since it ends the document too. */
  async next(): Promise<XmlEvent | undefined> {
    if (this.#failure) throw this.#failure.reason;
    try {
      return (await this.#events.next()).value ?? undefined;
    } catch (reason) {
      this.#failure = { reason };
      throw reason;
    }
  }

  /** The text up to the end of the element that is open at `depth`, without the white space before it. */
  async *text(depth: number): AsyncGenerator<string, void> {
    let hasBegun = false;
    for (let event = await this.next(); event; event = await this.next()) {
      if (event.kind === 'close' && event.depth === depth) return;
      if (event.kind !== 'text') continue;
      const text: string = hasBegun ? event.text : event.text.trimStart();
      hasBegun ||= text.length > 0;
      if (hasBegun) yield text;
    }
  }

  async close(): Promise<void> {
    await this.#events.return();
  }
}

/** Skipped: attachments that are only linked to, and the certificates and digests of a signature. */
export async function* expandInvoice(source: Source, context: Context): AsyncGenerator<Entry> {
  const events = new Events(source, context);
  /** FatturaPA has no attributes: an `Allegati` element holds the name, and then the `Attachment`. */
  let allegato: { depth: number; filename?: string } | undefined;
  try {
    for (let event = await events.next(); event; event = await events.next()) {
      if (event.kind === 'close' && event.depth === allegato?.depth) allegato = undefined;
      if (event.kind !== 'open') continue;
      const { name, depth, attributes } = event;
      if (depth === 1 && !isInvoiceRoot(name, Object.values(attributes).join(' '))) return;
      if (name === 'Allegati') allegato = { depth };
      else if (allegato && name === 'NomeAttachment') allegato.filename = await nameOf(events.text(depth));
      else if (allegato ? name === 'Attachment' : BINARY_ELEMENT.test(name)) {
        const filename = allegato?.filename || attributes.filename || undefined;
        const content = await contentOf(events.text(depth));
        // Writers leave an empty element where there is nothing to attach, or only a link.
        if (!content && (!filename || attributes.uri)) continue;
        const contentType = attributes.mimeCode ?? attributes.mimeType;
        yield {
          content: content ?? EMPTY,
          ...attachmentName(filename),
          contentType,
          charset: attributes.characterSetCode,
        };
      }
    }
  } finally {
    await events.close();
  }
}

async function nameOf(pieces: AsyncIterable<string>): Promise<string> {
  let name = '';
  for await (const piece of pieces) if (name.length < LONGEST_NAME) name += piece;
  return name.slice(0, LONGEST_NAME).trimEnd();
}

/** `undefined` if there is no text. */
async function contentOf(pieces: AsyncGenerator<string, void>): Promise<AsyncIterable<Buffer> | undefined> {
  const { value: first } = await pieces.next();
  async function* all(start: string): AsyncGenerator<string> {
    yield start;
    yield* pieces;
  }
  return first ? decodeBase64Value(all(first)) : undefined;
}
