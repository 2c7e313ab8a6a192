import type { Faults } from '../../formats/faults.js';
import { envelopeOf, unlessEmpty } from '../../formats/headers/envelope.js';
import { findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { idsIn, parseInReplyTo, parseMessageId } from '../../formats/headers/ids.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { AUTOMATIC, type StatedAutomatic } from '../../formats/mail/bounce.js';
import { EMPTY } from '../../io/bytes.js';
import { enforce, type Limits } from '../../io/limits.js';
import type { Context } from '../context.js';
import type { Address, Envelope } from '../contract.js';
import { oneOffsIn } from './entry-ids.js';
import { displayedIn, LISTS, listOf, peopleOf } from './people.js';
import type { Properties } from './properties.js';
import { bouncesOf, flagsOf, kindOf } from './record.js';
import { DISPLAYED, TAG, tagsIn } from './tags.js';

/** What a recipient weighs at the least, as it would in a header. */
const RECIPIENT_BYTES = 16;

export interface Described {
  properties: Properties;
  /** What is wrong with it, outside its attachments. */
  faults: Faults;
  envelope: Envelope;
  /** Each recipient in the envelope that has a row in the message's table, with that row. */
  recipients: Map<Address, Properties>;
}

export function checkRecipients(count: number, limits: Limits): void {
  enforce(limits, 'maxHeaderBytes', count * RECIPIENT_BYTES, "an Outlook message's list of recipients");
}

/** What the headers that the mail arrived with say. */
async function envelopeAsSent(message: Properties, { limits, work }: Context): Promise<Envelope> {
  const text = Buffer.from(message.text(TAG.transportHeaders) ?? '').toString('latin1');
  enforce(limits, 'maxHeaderBytes', text.length, "an Outlook message's header block");
  const { fields } = scanHeaderBlock(text, findFirstField(text)?.start ?? 0, true, MESSAGE_RULES);
  return envelopeOf(await MailHeaders.of(new HeaderFields(text, fields), { work }));
}

/** From the properties, and where those are silent from the headers that the mail arrived with. */
export async function describeMessage(
  message: Properties,
  table: Properties[],
  faults: Faults,
  context: Context,
  folder = context.store?.folder,
): Promise<Described> {
  if (table.length === 0) await message.load(tagsIn(DISPLAYED), faults);
  await message.judgeCodePage([message, ...table]);
  if (message.isCodePageJudged) {
    // The body is the best evidence of a code page.
    await message.load(new Set([TAG.body]), faults);
    await message.judgeCodePage([message]);
  }
  const sent = await envelopeAsSent(message, context);
  const { from, sender, recipients } = await peopleOf(message, table, sent);
  const [to = [], cc = [], bcc] = LISTS.map(
    (list) =>
      unlessEmpty([...recipients].filter(([, row]) => listOf(row) === list).map(([address]) => address)) ??
      unlessEmpty(sent[list]) ??
      unlessEmpty(displayedIn(message.text(DISPLAYED[list]))),
  );
  const kind = kindOf(message);
  const envelope: Envelope & StatedAutomatic = {
    subject: message.text(TAG.subject) ?? sent.subject,
    from,
    sender,
    to,
    cc,
    bcc,
    // The entries lack the address of anyone inside Exchange, so the header is the fuller.
    replyTo: sent.replyTo ?? unlessEmpty([...oneOffsIn(message.bytes(TAG.replyEntries) ?? EMPTY, message)]),
    date: message.date(TAG.submitTime) ?? sent.date ?? message.date(TAG.deliveryTime),
    received: message.date(TAG.deliveryTime) ?? sent.received,
    messageId: parseMessageId(message.text(TAG.messageId)) ?? sent.messageId,
    inReplyTo: parseInReplyTo(message.text(TAG.inReplyTo)) ?? sent.inReplyTo,
    references: unlessEmpty(idsIn(message.text(TAG.references))) ?? sent.references,
    kind,
    folder: unlessEmpty(folder),
    flags: unlessEmpty(flagsOf(message, kind)),
    labels: unlessEmpty([...message.texts(TAG.categories)]),
    headers: sent.headers,
  };
  const bounces = bouncesOf(message, recipients);
  if (bounces) envelope[AUTOMATIC] = bounces;
  return { properties: message, faults, envelope, recipients };
}
