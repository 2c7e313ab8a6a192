import { envelopeOf, unlessEmpty } from '../../formats/headers/envelope.js';
import { findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { idsIn } from '../../formats/headers/ids.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { hasAt } from '../../io/bytes.js';
import { enforce, type Limits } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Context } from '../context.js';
import type { Address, Envelope } from '../contract.js';
import type { Faults } from './faults.js';
import { type Properties, TAG } from './properties.js';

const RECIPIENT = { to: 1, cc: 2, bcc: 3 };
/** What a recipient weighs at the least, as it would in a header. */
const RECIPIENT_BYTES = 16;
/** An entry id that holds its own address ([MS-OXCDATA], section 2.2.5.1). */
const ONE_OFF = {
  provider: '\x81\x2b\x1f\xa4\xbe\xa3\x10\x19\x9d\x6e\x00\xdd\x01\x0f\x54\x02',
  providerAt: 4,
  flagsAt: 22,
  isUnicode: 0x8000,
  stringsAt: 24,
};

export function checkRecipients(count: number, limits: Limits): void {
  enforce(limits, 'maxHeaderBytes', count * RECIPIENT_BYTES, "an Outlook message's list of recipients");
}

/** Inside Exchange an address is an X.500 name, with the SMTP one in another property. */
function addressOf(name = '', ...stated: (string | undefined)[]): Address | undefined {
  const address = stated.find((text) => text?.includes('@')) ?? stated.find(Boolean) ?? '';
  return name || address ? { name: name === address ? '' : name, address } : undefined;
}

function senderOf(message: Properties): Address | undefined {
  const tags = [TAG.representingSmtpAddress, TAG.representingAddress, TAG.senderSmtpAddress, TAG.senderAddress];
  return addressOf(message.text(TAG.representingName, TAG.senderName), ...tags.map((tag) => message.text(tag)));
}

/** A count and a size, then each entry id after its length ([MS-OXCDATA], section 2.3.3). */
function replyAddressesOf(message: Properties): Address[] {
  const list = message.bytes(TAG.replyEntries);
  const found: Address[] = [];
  for (let at = 8; list && at + 4 <= list.length; at += 4 + Math.ceil(list.readUInt32LE(at) / 4) * 4) {
    const id = list.subarray(at + 4, at + 4 + list.readUInt32LE(at));
    if (id.length <= ONE_OFF.stringsAt || !hasAt(id, ONE_OFF.providerAt, ONE_OFF.provider)) continue;
    const strings = id.subarray(ONE_OFF.stringsAt);
    const isUnicode = id.readUInt16LE(ONE_OFF.flagsAt) & ONE_OFF.isUnicode;
    const [name, , address] = (isUnicode ? strings.toString('utf16le') : message.decode(strings)).split('\0', 3);
    const entry = addressOf(name, address);
    if (entry) found.push(entry);
  }
  return found;
}

/** What the headers that the mail arrived with say. */
async function envelopeAsSent(message: Properties, { limits, work }: Context): Promise<Envelope> {
  const text = Buffer.from(message.text(TAG.transportHeaders) ?? '').toString('latin1');
  enforce(limits, 'maxHeaderBytes', text.length, "an Outlook message's header block");
  work.spend(text.length / 4, "reading an Outlook message's headers");
  const { fields } = scanHeaderBlock(text, findFirstField(text)?.start ?? 0, true, MESSAGE_RULES);
  return envelopeOf(await MailHeaders.of(new HeaderFields(text, fields)));
}

/** From the properties, and where those are silent from the headers that the mail arrived with. */
export async function envelopeOfMessage(
  message: Properties,
  recipients: Properties[],
  faults: Faults,
  context: Context,
): Promise<Envelope> {
  await message.judgeCodePage([message, ...recipients], context);
  if (message.isCodePageJudged) {
    // The body is the best evidence of a code page.
    await message.load(new Set([TAG.body]), faults);
    await message.judgeCodePage([message], context);
  }
  const sent = await envelopeAsSent(message, context);
  const lists: Address[][] = [];
  for (const recipient of recipients) {
    const type = (recipient.number(TAG.recipientType) ?? 0) & 15;
    const found = addressOf(
      recipient.text(TAG.displayName),
      recipient.text(TAG.smtpAddress),
      recipient.text(TAG.address),
    );
    if (!found) continue;
    lists[type] ??= [];
    lists[type].push(found);
    if (overdue()) await breathe();
  }
  const from = senderOf(message);
  const references = message.text(TAG.references);
  return {
    subject: message.text(TAG.subject) ?? sent.subject,
    from: from?.address.includes('@') ? from : (sent.from ?? from),
    to: lists[RECIPIENT.to] ?? sent.to,
    cc: lists[RECIPIENT.cc] ?? sent.cc,
    bcc: lists[RECIPIENT.bcc] ?? sent.bcc,
    // The entries lack the address of anyone inside Exchange, so the header is the fuller.
    replyTo: sent.replyTo ?? unlessEmpty(replyAddressesOf(message)),
    date: message.date(TAG.submitTime) ?? sent.date ?? message.date(TAG.deliveryTime),
    messageId: message.text(TAG.messageId) ?? sent.messageId,
    inReplyTo: message.text(TAG.inReplyTo) ?? sent.inReplyTo,
    references: references ? unlessEmpty(idsIn(references)) : sent.references,
    headers: sent.headers,
  };
}
