// The XML in which Outlook for Mac describes its messages and appointments. No specification is published.
import { readXmlInBatches, type XmlEvent } from '../../../codecs/xml/read-xml.js';
import type { Faults } from '../../../formats/faults.js';
import type { Work } from '../../../io/work.js';
import type { Address } from '../../contract.js';
import { withoutForbiddenReferences } from './references.js';

/** The work of holding one element of a message, and each message after the first, which Outlook never writes. */
const WORK = { element: 4, furtherMessage: 500 };
const FIELD = /^OPFMessage(?:Copy|Get|CopyGet)(?!Get)(\w+)$/;

export interface Link {
  /** The member of the zip that holds it. */
  path: string | undefined;
  name: string | undefined;
  type: string | undefined;
  contentId: string | undefined;
}

/** Fields go by the ends of their names, as in `Subject` and `ToAddresses`. */
export interface Email {
  texts: Map<string, string>;
  addresses: Map<string, Address[]>;
  categories: Set<string>;
  links: Link[];
}

/** The messages of one file, and all the attachments that it names, as far as it can be read. */
export async function readItems(xml: Buffer, work: Work, faults: Faults): Promise<{ emails: Email[]; links: Link[] }> {
  const emails: Email[] = [];
  const links: Link[] = [];
  let email: (Email & { depth: number }) | undefined;
  let field: string | undefined;
  function take(event: XmlEvent): void {
    if (event.kind === 'text') {
      if (field) email?.texts.set(field, (email.texts.get(field) ?? '') + event.text);
      return;
    }
    if (event.kind === 'close') {
      if (event.depth === email?.depth) email = undefined;
      if (!email || event.depth === email.depth + 1) field = undefined;
      return;
    }
    const { name, depth, attributes } = event;
    if (email || name === 'appointmentAttachment') work.spend(WORK.element, 'reading an Outlook archive');
    if (name === 'email' && !email) {
      email = { texts: new Map(), addresses: new Map(), categories: new Set(), links: [], depth };
      if (emails.push(email) > 1) work.spend(WORK.furtherMessage, 'reading an Outlook archive');
    } else if (name === 'emailAddress' && email && field) {
      const { OPFContactEmailAddressAddress: address = '', OPFContactEmailAddressName: shown = '' } = attributes;
      const list = email.addresses.get(field) ?? [];
      list.push({ name: shown === address ? '' : shown, address });
      email.addresses.set(field, list);
    } else if (attributes.OPFCategoryCopyName) email?.categories.add(attributes.OPFCategoryCopyName);
    else if (name === 'messageAttachment' || name === 'appointmentAttachment') {
      const link = {
        path: attributes.OPFAttachmentURL?.normalize(),
        name: attributes.OPFAttachmentName,
        type: attributes.OPFAttachmentContentType,
        contentId: attributes.OPFAttachmentContentID,
      };
      links.push(link);
      email?.links.push(link);
    } else if (email && depth === email.depth + 1) field = FIELD.exec(name)?.[1];
  }
  const chunks = withoutForbiddenReferences(xml, work);
  for await (const events of faults.until(readXmlInBatches(chunks, 'the message', work))) events.forEach(take);
  return { emails, links };
}
