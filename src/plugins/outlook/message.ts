import { CompoundFile, type Node } from '../../formats/compound/compound-file.js';
import { MSG_TYPE } from '../../formats/compound/signatures.js';
import type { StoredMail } from '../../formats/entry.js';
import { Faults } from '../../formats/faults.js';
import { attachmentName } from '../../formats/headers/attachment-name.js';
import { parseContentId } from '../../formats/headers/ids.js';
import { contentsOfObject, type ObjectContents } from '../../formats/ole/object.js';
import { EMPTY } from '../../io/bytes.js';
import { absent, damaged, type ExpandError, unlessFault } from '../../io/expand-error.js';
import { enforce } from '../../io/limits.js';
import { memoryAccess, type RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import { bodiesOf, htmlInRtfOf } from './bodies.js';
import { chunksOf } from './chunks.js';
import { Entities } from './entities.js';
import type { Described } from './envelope.js';
import { type GeneratedEntry, generatedEntry } from './generated.js';
import type { Properties } from './properties.js';
import { BODY_TAGS, TAG } from './tags.js';

/** The values of PidTagAttachMethod for a file that is on a disk or on the web. */
const LINK_METHODS = [2, 3, 4, 7];
const OLE_METHOD = 6;
/** No real message has so many entries that wait for the end, and memory must not grow with them. */
const MOST_WAITING = 1000;

export interface Attachment {
  properties: Properties;
  /** Missing if it has no data. It is valid until the message ends, and a file's can be read twice. */
  content?: Entry['content'];
  /** As its container states it. */
  size?: number;
  /** Set where the content is no plain file: a message as `.msg` or TNEF, or an OLE storage as a compound file. */
  embeds?: 'msg' | 'tnef' | 'ole';
  /** Where an OLE storage can be read in place until the message ends. Without it, its content is held in memory. */
  object?: RandomAccess | { file: CompoundFile; storage: Node };
  /** For an embedded message that its store can read directly. */
  stored?: StoredMail;
  /** Reads an embedded message in place. */
  open?(): Promise<Message>;
  /** For a format that keeps it outside the properties. */
  modified?: Date;
  error?: ExpandError;
}

/** A MAPI message, whichever format it was stored in. */
export interface Message extends Described {
  attachments(): AsyncIterable<Attachment>;
  /** Content for which a message has no place. It is asked for after the attachments. */
  strays?(): AsyncIterable<Entry> | Entry[];
}

/** With what the writer of mails needs beyond an entry. */
export interface MessageEntry extends GeneratedEntry, Pick<Attachment, 'open'> {
  /** Where the file is, if the attachment is only a link. */
  link?: string;
}

function describeAttachment(attachment: Attachment): MessageEntry {
  const { properties, content = EMPTY, embeds, stored, open, size, modified, error } = attachment;
  // An embedded message is named by its subject alone.
  const extension = embeds && embeds !== 'ole' ? `.${embeds}` : '';
  const name = properties.text(TAG.longFilename, TAG.shortFilename, TAG.displayName);
  return {
    ...attachmentName(name && !name.toLowerCase().endsWith(extension) ? name + extension : name),
    contentType: extension ? undefined : properties.text(TAG.mimeTag),
    impliedType: stored && MSG_TYPE,
    contentId: parseContentId(properties.text(TAG.contentId)),
    modified: properties.date(TAG.modified) ?? modified,
    content,
    statedSize: size,
    mail: { stored },
    open,
    error,
  };
}

const isLink = (attachment: Properties): boolean => LINK_METHODS.includes(attachment.number(TAG.attachMethod) ?? 0);

/** Why an attachment has no data. */
function absenceOf(attachment: Properties): Pick<MessageEntry, 'error' | 'link'> {
  const link = attachment.text(TAG.longPath, TAG.shortPath);
  if (!link && !isLink(attachment))
    return { error: damaged('the Outlook message lists an attachment without its data') };
  return {
    link,
    error: absent(`the attachment is only a link; fetch it from ${link?.slice(0, 200) ?? 'where it is kept'}`),
  };
}

async function unwrap(object: NonNullable<Attachment['object']>, context: Context): Promise<ObjectContents> {
  if ('storage' in object) return contentsOfObject(object.file, object.storage, context);
  const file = await CompoundFile.open(object, context.limits, context.work);
  return contentsOfObject(file, file.root, context);
}

/** Reads an OLE storage that cannot be read in place, and keeps any fault for its entry. Gives its size. */
async function holdObject(attachment: Attachment, content: Entry['content'], context: Context): Promise<number> {
  const faults = new Faults();
  const bytes = await context.sourceOf(faults.until(chunksOf({ content }))).bytes();
  Object.assign(attachment, { content: bytes, object: memoryAccess(bytes), error: attachment.error ?? faults.first });
  return bytes.length;
}

/**
 * The stored bodies, then the attachments that have data, then all else: the HTML out of the RTF, the files out of OLE
 * objects, attachments without data, strays, and a calendar or a card. Positions make the ids, so this order must not change.
 */
export async function* entriesOfMessage(message: Message, context: Context): AsyncGenerator<MessageEntry> {
  const { properties, envelope, faults } = message;
  await properties.load(BODY_TAGS, faults);
  await properties.judgeCodePage([properties]);
  const entities = new Entities(properties, envelope, context.work);
  const placed = (body: Entry): Entry => ({
    ...body,
    message: envelope,
    mail: { entity: entities.ofBody(body.impliedType) },
  });
  const bodies = bodiesOf(properties);
  yield* bodies.map(placed);
  const later: MessageEntry[] = [];
  let heldBytes = 0;
  for await (const attachment of message.attachments()) {
    await properties.judgeCodePage([attachment.properties]);
    if (attachment.properties.number(TAG.attachMethod) === OLE_METHOD) attachment.embeds ??= 'ole';
    if (attachment.embeds === 'ole' && attachment.content && !attachment.object) {
      heldBytes += await holdObject(attachment, attachment.content, context);
      enforce(context.limits, 'maxPartBytes', heldBytes, 'the size of the objects in an Outlook message');
    }
    const { content, object, error } = attachment;
    const entry: MessageEntry = { ...describeAttachment(attachment), message: envelope };
    Object.assign(entry, await entities.ofAttachment(attachment.properties, entry));
    // A broken object has nothing to give but the bytes that its own entry holds.
    const contents = object && (await unlessFault(unwrap(object, context)));
    if (contents?.files.length && !contents.hasMore) entry.role = 'sidecar';
    for (const file of contents?.files ?? []) later.push({ ...file, modified: entry.modified, message: envelope });
    if (content instanceof Uint8Array && content.length === 0 && isLink(attachment.properties))
      Object.assign(entry, !error && absenceOf(attachment.properties));
    if (content || error) yield entry;
    else later.push({ ...entry, ...absenceOf(attachment.properties) });
    if (later.length >= MOST_WAITING) yield* later.splice(0);
  }
  // A signed message has its HTML in its wrapper.
  const html = entities.hasWrapper ? undefined : await htmlInRtfOf(properties, context.work);
  if (html) yield placed(html);
  yield* later;
  for await (const entry of message.strays?.() ?? []) yield { ...entry, message: envelope };
  const generated = generatedEntry(message, context);
  if (generated) yield { ...generated, message: envelope };
  if (!bodies.some(({ error }) => error === faults.first)) faults.throwFirst();
}
