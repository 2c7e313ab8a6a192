// The XML in which Outlook for Mac describes its messages and appointments. No specification is published.
import { readXml } from '../../../codecs/xml/read-xml.js';
import type { Chunks } from '../../../io/byte-reader.js';
import { enforce, type Limits } from '../../../io/limits.js';
import type { Address } from '../../contract.js';
import type { Faults } from '../stored/faults.js';

const FIELD = /^OPFMessageCopy(\w+)$/;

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
  links: Link[];
}

/** The messages of one file, and all the attachments that it names, as far as it can be read. */
export async function readItems(
  chunks: Chunks,
  limits: Limits,
  faults: Faults,
): Promise<{ emails: Email[]; links: Link[] }> {
  const emails: Email[] = [];
  const links: Link[] = [];
  let email: (Email & { depth: number }) | undefined;
  let field: string | undefined;
  let elements = 0;
  for await (const event of faults.until(readXml(chunks, 'the message'))) {
    if (event.kind === 'text') {
      if (field) email?.texts.set(field, (email.texts.get(field) ?? '') + event.text);
      continue;
    }
    if (event.kind === 'close') {
      if (event.depth === email?.depth) email = undefined;
      if (!email || event.depth === email.depth + 1) field = undefined;
      continue;
    }
    const { name, depth, attributes } = event;
    if (email || name === 'email') enforce(limits, 'maxParts', ++elements, 'the number of pieces of one message');
    if (name === 'email' && !email) {
      email = { texts: new Map(), addresses: new Map(), links: [], depth };
      emails.push(email);
    } else if (name === 'emailAddress' && email && field) {
      const { OPFContactEmailAddressAddress: address = '', OPFContactEmailAddressName: shown = '' } = attributes;
      const list = email.addresses.get(field) ?? [];
      list.push({ name: shown === address ? '' : shown, address });
      email.addresses.set(field, list);
    } else if (name === 'messageAttachment' || name === 'appointmentAttachment') {
      const link = linkOf(attributes);
      enforce(limits, 'maxParts', links.push(link), 'the number of entries');
      email?.links.push(link);
    } else if (email && depth === email.depth + 1) field = FIELD.exec(name)?.[1];
  }
  return { emails, links };
}

function linkOf(attributes: Record<string, string | undefined>): Link {
  return {
    path: attributes.OPFAttachmentURL?.normalize(),
    name: attributes.OPFAttachmentName,
    type: attributes.OPFAttachmentContentType,
    contentId: attributes.OPFAttachmentContentID,
  };
}
