import { decompressRtf } from '../../codecs/compressed-rtf.js';
import { EMPTY } from '../../io/bytes.js';
import type { ExpandError } from '../../io/expand-error.js';
import type { Context } from '../context.js';
import type { Address, Entry, Envelope } from '../contract.js';
import { envelopeOf, withoutBrackets } from '../headers/envelope.js';
import { findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../headers/header-block.js';
import { HeaderFields } from '../headers/header-fields.js';
import { MailHeaders } from '../headers/mail-headers.js';
import { charsetOf, type Properties, TAG, TYPE } from './properties.js';
import { MSG_TYPE } from './signatures.js';

const RECIPIENT = { to: 1, cc: 2 };

/** Inside Exchange an address is an X.500 name, with the SMTP one in another property. */
function addressOf(properties: Properties, nameTags: number[], addressTags: number[]): Address | undefined {
  const addresses = addressTags.flatMap((tag) => properties.text(tag) ?? []);
  const address = addresses.find((text) => text.includes('@')) ?? addresses[0] ?? '';
  const name = properties.text(...nameTags) ?? '';
  return name || address ? { name: name === address ? '' : name, address } : undefined;
}

/** From the properties, and where those are silent from the headers that the mail arrived with. */
export async function envelopeOfMessage(message: Properties, recipients: Properties[]): Promise<Envelope> {
  const text = Buffer.from(message.text(TAG.transportHeaders) ?? '').toString('latin1');
  const { fields } = scanHeaderBlock(text, findFirstField(text)?.start ?? 0, true, MESSAGE_RULES);
  const sent = await envelopeOf(await MailHeaders.of(new HeaderFields(text, fields)));
  const listed = (type: number, fallback: Address[]): Address[] => {
    const found = recipients
      .filter((recipient) => ((recipient.number(TAG.recipientType) ?? 0) & 15) === type)
      .flatMap((recipient) => addressOf(recipient, [TAG.displayName], [TAG.smtpAddress, TAG.address]) ?? []);
    return found.length > 0 ? found : fallback;
  };
  const from = addressOf(
    message,
    [TAG.representingName, TAG.senderName],
    [TAG.representingSmtpAddress, TAG.representingAddress, TAG.senderSmtpAddress, TAG.senderAddress],
  );
  return {
    subject: message.text(TAG.subject) ?? sent.subject,
    from: from?.address.includes('@') ? from : (sent.from ?? from),
    to: listed(RECIPIENT.to, sent.to),
    cc: listed(RECIPIENT.cc, sent.cc),
    date: message.date(TAG.submitTime) ?? sent.date ?? message.date(TAG.deliveryTime),
    messageId: message.text(TAG.messageId) ?? sent.messageId,
    headers: sent.headers,
  };
}

/** Each form of the body that the message has. A string property is text, not bytes, and comes as UTF-8. */
function* bodiesOf(message: Properties): Generator<Entry> {
  const text = message.text(TAG.body);
  if (text) yield { content: Buffer.from(text), impliedType: 'text/plain', charset: 'utf-8' };
  const isBinary = message.typeOf(TAG.html) === TYPE.binary;
  const html = isBinary ? message.bytes(TAG.html) : Buffer.from(message.text(TAG.html) ?? '');
  const charset = isBinary ? charsetOf(message.number(TAG.internetCodePage)) : 'utf-8';
  if (html?.length) yield { content: html, impliedType: 'text/html', charset };
  const rtf = message.bytes(TAG.rtf);
  if (rtf?.length) yield { content: decompressRtf(rtf), impliedType: 'application/rtf' };
}

/** @param extension for an embedded message, which is named by its subject alone */
function describeAttachment(attachment: Properties, extension?: string): Omit<Entry, 'content'> {
  const name = attachment.text(TAG.longFilename, TAG.shortFilename, TAG.displayName);
  return {
    filename: name && extension && !name.toLowerCase().endsWith(extension) ? name + extension : name,
    contentType: extension ? undefined : attachment.text(TAG.mimeTag),
    contentId: withoutBrackets(attachment.text(TAG.contentId)),
    modified: attachment.date(TAG.modified),
  };
}

export interface Attachment {
  properties: Properties;
  /** Missing if it has no data. Valid until the next attachment is asked for. */
  content?: Entry['content'];
  /** Set where the content is no plain file: a message as `.msg` or TNEF, or an OLE storage as a compound file. */
  embeds?: 'msg' | 'tnef' | 'ole';
  /** For an embedded message that its store can read directly. */
  stored?: Entry['stored'];
  /** For a format that keeps it outside the properties. */
  modified?: Date;
  error?: ExpandError;
}

/** A MAPI message, whichever format it was stored in. */
export interface Message {
  properties: Properties;
  envelope: Envelope;
  attachments: AsyncIterable<Attachment> | Iterable<Attachment>;
}

export async function* entriesOfMessage(
  { properties, envelope: message, attachments }: Message,
  context: Context,
): AsyncGenerator<Entry> {
  for (const body of bodiesOf(properties)) yield { ...body, message };
  for await (const { properties, content, embeds, stored, modified, error } of attachments) {
    const described = describeAttachment(properties, embeds && embeds !== 'ole' ? `.${embeds}` : undefined);
    described.modified ??= modified;
    if (stored) Object.assign(described, { stored, impliedType: MSG_TYPE });
    if (content || error) yield { ...described, content: content ?? EMPTY, error, message };
    else context.count({ entries: 1 });
  }
}
