import { decompressRtf } from '../../codecs/rtf/compressed.js';
import { pieceOf } from '../../formats/compound/compound-sectors.js';
import { MSG_TYPE, TNEF_SIGNATURE, TNEF_TYPE } from '../../formats/compound/signatures.js';
import { EMPTY, hasAt } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { rereadable } from './chunks.js';
import { describeMessage } from './envelope.js';
import type { Attachment, Message } from './message.js';
import { checkSize, Properties } from './properties.js';
import { fileReader } from './readers.js';
import { ENVELOPE_TAGS, TAG, TYPE } from './tags.js';
import { contentOf, type Range } from './tnef-attributes.js';
import { type Draft, TnefReader } from './tnef-reader.js';

/** Beside an embedded message or object, the plain data is a sentence which says that it takes MAPI to open it. */
const LONGEST_STAND_IN = 256;

async function areEqual(access: RandomAccess, first: Range, second: Range): Promise<boolean> {
  if (first.length !== second.length) return false;
  let at = second.start;
  for await (const chunk of readRange(access, first.start, first.length)) {
    if (!chunk.equals(await access.read(at, chunk.length))) return false;
    at += chunk.length;
  }
  return true;
}

async function attachmentOf(
  draft: Draft,
  access: RandomAccess,
  reader: TnefReader,
  context: Context,
): Promise<Attachment> {
  const { properties, data, value } = draft;
  await properties.load(ENVELOPE_TAGS, reader.faults);
  if (data?.length === 0 && !value?.length) return { ...draft, content: EMPTY, size: 0 };
  if (!value || (data && value.length === 0))
    return { ...draft, content: data && rereadable(() => contentOf(access, data)), size: data?.length };
  const isObject = value.type === TYPE.object;
  if (data) {
    const isStandIn =
      isObject && data.length <= LONGEST_STAND_IN && (await access.read(data.start, data.length)).includes('MAPI');
    if (!isStandIn && !(await areEqual(access, data, value))) reader.addStray(data);
  }
  const content = value.length > 0 ? rereadable(() => readRange(access, value.start, value.length)) : EMPTY;
  const file = { ...draft, content, size: value.length };
  if (!isObject) return file;
  const piece = pieceOf(access, value.start, value.length);
  if (!hasAt(await piece.read(0, TNEF_SIGNATURE.length), 0, TNEF_SIGNATURE))
    return { ...file, embeds: 'ole', object: piece };
  return { ...file, embeds: 'tnef', open: () => openTnef(piece, { ...context, part: undefined }) };
}

async function* straysOf(reader: TnefReader, access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  for (const { start, length, tag, isUnknown } of reader.strays) {
    if (tag === TAG.rtf) checkSize(tag, length, context);
    const content =
      tag === TAG.rtf ? decompressRtf(await access.read(start, length)) : readRange(access, start, length);
    yield {
      content,
      error: isUnknown ? damaged('the TNEF has an attribute that is unknown or out of place') : undefined,
    };
  }
}

/** winmail.dat is the rest of the mail that it is attached to. Anywhere else, a TNEF is a message of its own. */
function envelopeOfTnef(own: Envelope, reader: TnefReader, context: Context): Envelope {
  const { parent, message } = context.part ?? {};
  const isInMail = parent && (parent.envelope || /^(message|multipart)\//.test(parent.type));
  if (message && isInMail && ![TNEF_TYPE, MSG_TYPE].includes(parent.type)) return message;
  return { ...own, date: own.date ?? reader.sent };
}

async function openTnef(access: RandomAccess, context: Context): Promise<Message> {
  const reader = new TnefReader(access, context, await Properties.ofMessage(context));
  const drafts = reader.drafts();
  await drafts.next();
  for (const owner of [reader.message, ...reader.recipients]) await owner.load(ENVELOPE_TAGS, reader.faults);
  const described = await describeMessage(reader.message, reader.recipients, reader.faults, context);
  return {
    ...described,
    envelope: envelopeOfTnef(described.envelope, reader, context),
    async *attachments() {
      for await (const draft of drafts) if (draft) yield await attachmentOf(draft, access, reader, context);
    },
    strays: () => straysOf(reader, access, context),
  };
}

export const reader = fileReader(openTnef);
