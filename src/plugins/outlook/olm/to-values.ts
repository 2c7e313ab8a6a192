// A message of Outlook for Mac as MAPI properties, so that it is opened and saved as any other Outlook message is.
import type { Address } from '../../contract.js';
import { TAG, TYPE } from '../properties.js';
import { ATTACH_METHOD, integer, type Value, type Values } from '../stored/values.js';
import type { Email, Link } from './items.js';

const MORE_TAGS = {
  messageClass: 0x001a,
  representingAddressType: 0x0064,
  senderAddressType: 0x0c1e,
  references: 0x1039,
  inReplyTo: 0x1042,
  addressType: 0x3002,
};
/** In the order of MAPI's recipient types, from 1. */
const RECIPIENT_FIELDS = ['ToAddresses', 'CCAddresses', 'BCCAddresses'];
const UTF8_CODE_PAGE = 65001;

/** Strings are Unicode, and those that are empty or missing are left out. */
function valuesOf(...pairs: [tag: number, value: string | Value | undefined][]): Values {
  const values: Values = new Map();
  for (const [tag, value] of pairs) {
    if (value)
      values.set(tag, typeof value === 'string' ? { type: TYPE.unicode, data: Buffer.from(value, 'utf16le') } : value);
  }
  return values;
}

/** A time that names no zone is in UTC. */
function time(text = ''): Value | undefined {
  const trimmed = text.slice(0, 100).trim();
  const sinceEpoch = Date.parse(/T[\d:.]+$/.test(trimmed) ? `${trimmed}Z` : trimmed) - Date.UTC(1601, 0);
  if (!(sinceEpoch >= 0)) return undefined;
  const data = Buffer.alloc(8);
  data.writeBigUInt64LE(BigInt.asUintN(64, BigInt(sinceEpoch) * 10_000n));
  return { type: TYPE.time, data };
}

function bracketed(id: string | undefined): string | undefined {
  const trimmed = id?.trim();
  return trimmed && !trimmed.startsWith('<') ? `<${trimmed}>` : trimmed;
}

/** Outlook often writes the one body that it has, text or HTML, into both fields. */
function bodiesOf({ texts }: Email): { text?: string; html?: string } {
  const text = texts.get('Body');
  const html = texts.get('HTMLBody');
  if (!text || (html && html !== text)) return { text, html };
  const isMarkup = (html ? /<(\/[a-z][a-z\d]*|br ?\/?)>|<img\s/i : /^\s*<(!doctype html|html)\b/i).test(text);
  return isMarkup ? { html: text } : { text };
}

export function valuesOfEmail(email: Email): Values {
  const { texts, addresses } = email;
  const { text, html } = bodiesOf(email);
  const sender: Address | undefined = addresses.get('SenderAddress')?.[0] ?? addresses.get('FromAddresses')?.[0];
  const from = addresses.get('FromAddresses')?.[0] ?? sender;
  return valuesOf(
    [MORE_TAGS.messageClass, 'IPM.Note'],
    [TAG.subject, texts.get('Subject')],
    [TAG.submitTime, time(texts.get('SentTime'))],
    [TAG.deliveryTime, time(texts.get('ReceivedTime'))],
    [TAG.representingName, from?.name || from?.address],
    [TAG.representingAddress, from?.address],
    [MORE_TAGS.representingAddressType, from && 'SMTP'],
    [TAG.senderName, sender?.name || sender?.address],
    [TAG.senderAddress, sender?.address],
    [MORE_TAGS.senderAddressType, sender && 'SMTP'],
    [TAG.messageId, bracketed(texts.get('MessageID'))],
    [MORE_TAGS.inReplyTo, bracketed(texts.get('InReplyTo'))],
    [MORE_TAGS.references, texts.get('References')],
    [TAG.body, text],
    [TAG.html, html && { type: TYPE.binary, data: Buffer.from(html) }],
    [TAG.internetCodePage, integer(UTF8_CODE_PAGE)],
  );
}

export function valuesOfRecipients({ addresses }: Email): Values[] {
  return RECIPIENT_FIELDS.flatMap((field, index) =>
    (addresses.get(field) ?? []).map(({ name, address }) =>
      valuesOf(
        [TAG.recipientType, integer(index + 1)],
        [TAG.displayName, name || address],
        [MORE_TAGS.addressType, 'SMTP'],
        [TAG.address, address],
      ),
    ),
  );
}

export function valuesOfLink({ name, type, contentId }: Link): Values {
  return valuesOf(
    [ATTACH_METHOD.tag, integer(ATTACH_METHOD.file)],
    [TAG.longFilename, name],
    [TAG.displayName, name],
    [TAG.mimeTag, type],
    [TAG.contentId, contentId],
  );
}
