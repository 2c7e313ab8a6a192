import { readXml } from '../../../codecs/xml/read-xml.js';
import { Faults } from '../../../formats/faults.js';
import { attachmentName } from '../../../formats/headers/attachment-name.js';
import { EMPTY } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { decodeBase64Value } from '../base64-value.js';
import { isInvoiceRoot } from './recognize.js';

const LONGEST_NAME = 32 * KIB;
/** `EmbeddedDocumentBinaryObject` in UBL, `AttachmentBinaryObject` in CII, and the payload of a Peppol envelope. */
const BINARY_ELEMENT = /BinaryObject$|^BinaryContent$/;

/** Skipped: attachments that are only linked to, and the certificates and digests of a signature. */
export async function* expandInvoice(source: Source, context: Context): AsyncGenerator<Entry> {
  // The entries read on in the same events. A fault that one of them meets ends the document too.
  const faults = new Faults();
  const events = faults.until(readXml(source, 'the invoice', context.work));

  /** The text up to the end of the element that is open at `depth`, without the white space before it. */
  async function* textOf(depth: number): AsyncGenerator<string, void> {
    let hasBegun = false;
    for (let step = await events.next(); !step.done; step = await events.next()) {
      const event = step.value;
      if (event.kind === 'close' && event.depth === depth) return;
      if (event.kind !== 'text') continue;
      const text: string = hasBegun ? event.text : event.text.trimStart();
      hasBegun ||= text.length > 0;
      if (hasBegun) yield text;
    }
    faults.throwFirst();
  }

  /** FatturaPA has no attributes: an `Allegati` element holds the name, and then the `Attachment`. */
  let allegato: { depth: number; filename?: string } | undefined;
  for await (const event of events) {
    if (event.kind === 'close' && event.depth === allegato?.depth) allegato = undefined;
    if (event.kind !== 'open') continue;
    const { name, depth, attributes } = event;
    if (depth === 1 && !isInvoiceRoot(name, Object.values(attributes).join(' '))) return;
    if (name === 'Allegati') allegato = { depth };
    else if (allegato && name === 'NomeAttachment') allegato.filename = await nameOf(textOf(depth));
    else if (allegato ? name === 'Attachment' : BINARY_ELEMENT.test(name)) {
      const filename = allegato?.filename || attributes.filename || undefined;
      const pieces = textOf(depth);
      const { value: first } = await pieces.next();
      // Writers leave an empty element where there is nothing to attach, or only a link.
      if (!first && (!filename || attributes.uri)) continue;
      const content = first ? decodeBase64Value(following(first, pieces), context.work) : EMPTY;
      const contentType = attributes.mimeCode ?? attributes.mimeType;
      yield { content, ...attachmentName(filename), contentType, charset: attributes.characterSetCode };
    }
  }
  faults.throwFirst();
}

async function nameOf(pieces: AsyncIterable<string>): Promise<string> {
  let name = '';
  for await (const piece of pieces) if (name.length < LONGEST_NAME) name += piece;
  return name.slice(0, LONGEST_NAME).trimEnd();
}

async function* following(first: string, rest: AsyncIterable<string>): AsyncGenerator<string> {
  yield first;
  yield* rest;
}
