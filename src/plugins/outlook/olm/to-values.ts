// A message of Outlook for Mac as MAPI properties, so that it is opened and saved as any other Outlook message is.
import { parseInReplyTo, parseMessageId } from '../../../formats/headers/ids.js';
import type { Address } from '../../contract.js';
import { FIRST_NAMED_TAG, type NameTable, NO_NAMES } from '../named-tags.js';
import { FOLLOW_UP, MESSAGE_FLAG } from '../record.js';
import { ATTACH_METHOD, integer, type Value, type Values } from '../stored/values.js';
import { UTF8 } from '../string-charset.js';
import { LIST, PERSON, TAG, TYPE } from '../tags.js';
import type { Email, Link } from './items.js';

/** In the order of MAPI's recipient types, from 1. */
const RECIPIENT_FIELDS = ['ToAddresses', 'CCAddresses', 'BCCAddresses'];

/** The one named property of these messages: `Keywords`, in the set of public strings. */
export const NAMES: NameTable = {
  ...NO_NAMES,
  entries: Buffer.from('0000000005000000', 'hex'),
  strings: Buffer.from('\x10\0Keywords', 'utf16le'),
};

/** It writes numbers as in `1E0`. */
const numberIn = (text = ''): number => (text.trim() === 'true' ? 1 : Number(text.slice(0, 100)));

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
  const labels = [...email.categories].map((name) => Buffer.from(name, 'utf16le'));
  return valuesOf(
    [TAG.messageClass, 'IPM.Note'],
    [TAG.subject, texts.get('Subject')],
    [TAG.submitTime, time(texts.get('SentTime'))],
    [TAG.deliveryTime, time(texts.get('ReceivedTime'))],
    [PERSON.representing.name, from?.name || from?.address],
    [PERSON.representing.address, from?.address],
    [PERSON.representing.addressType, from && 'SMTP'],
    [PERSON.sender.name, sender?.name || sender?.address],
    [PERSON.sender.address, sender?.address],
    [PERSON.sender.addressType, sender && 'SMTP'],
    [TAG.messageId, parseMessageId(texts.get('MessageID'))],
    [TAG.inReplyTo, parseInReplyTo(texts.get('InReplyTo'))],
    [TAG.references, texts.get('References')],
    [TAG.body, text],
    [TAG.html, html && { type: TYPE.binary, data: Buffer.from(html) }],
    [TAG.internetCodePage, integer(UTF8)],
    [TAG.messageFlags, numberIn(texts.get('IsRead')) ? integer(MESSAGE_FLAG.read) : undefined],
    [TAG.flagStatus, numberIn(texts.get('FlagStatus')) ? integer(FOLLOW_UP) : undefined],
    [FIRST_NAMED_TAG, labels.length > 0 ? { type: TYPE.unicode | LIST, data: labels } : undefined],
  );
}

export function valuesOfRecipients({ addresses }: Email): Values[] {
  return RECIPIENT_FIELDS.flatMap((field, index) =>
    (addresses.get(field) ?? []).map(({ name, address }) =>
      valuesOf(
        [TAG.recipientType, integer(index + 1)],
        [TAG.displayName, name || address],
        [PERSON.recipient.addressType, 'SMTP'],
        [PERSON.recipient.address, address],
      ),
    ),
  );
}

export function valuesOfLink({ name, type, contentId }: Link): Values {
  return valuesOf(
    [TAG.attachMethod, integer(ATTACH_METHOD.file)],
    [TAG.longFilename, name],
    [TAG.displayName, name],
    [TAG.mimeTag, type],
    [TAG.contentId, contentId],
  );
}
