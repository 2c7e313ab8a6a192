import { decompressRtf } from '../../codecs/rtf/compressed.js';
import { pieceOf } from '../../formats/compound/compound-sectors.js';
import { MSG_TYPE, TNEF_SIGNATURE, TNEF_TYPE } from '../../formats/compound/signatures.js';
import { Faults } from '../../formats/faults.js';
import { EMPTY, hasAt } from '../../io/bytes.js';
import { damaged, faultOf } from '../../io/expand-error.js';
import { enforce } from '../../io/limits.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { rereadable } from './chunks.js';
import { checkRecipients, describeMessage } from './envelope.js';
import type { Attachment, Message } from './message.js';
import { checkSize, Properties } from './properties.js';
import { fileReader } from './readers.js';
import { CONTENT_TAGS, ENVELOPE_TAGS, PERSON, TAG, TYPE } from './tags.js';
import {
  type Attribute,
  attributesOf,
  contentOf,
  dateFieldsOf,
  ID,
  KNOWN_IDS,
  type Range,
  senderIn,
} from './tnef-attributes.js';
import { PropertyLists, type Value } from './tnef-properties.js';

const ATTRIBUTE_WORK = 20;
/** Beside an embedded message or object, the plain data is a sentence which says that it takes MAPI to open it. */
const LONGEST_STAND_IN = 256;
/** Attributes that are older forms of a property. */
const AS_PROPERTY = new Map([
  [ID.subject, TAG.subject],
  [ID.messageClass, TAG.messageClass],
  [ID.body, TAG.body],
  [ID.title, TAG.shortFilename],
  [ID.codePage, TAG.messageCodePage],
]);

/** An attachment, as its attributes arrive. */
interface Draft extends Attachment {
  /** Its data as an attribute, and as a property. */
  data?: Attribute;
  value?: Value;
}

/** Content that has no place in a message: an unknown attribute, or one of two values of a property. */
type Stray = Range & { tag?: number; isUnknown?: boolean };

async function areEqual(access: RandomAccess, first: Range, second: Range): Promise<boolean> {
  if (first.length !== second.length) return false;
  let at = second.start;
  for await (const chunk of readRange(access, first.start, first.length)) {
    if (!chunk.equals(await access.read(at, chunk.length))) return false;
    at += chunk.length;
  }
  return true;
}

class TnefReader {
  readonly #message: Properties;
  readonly #recipients: Properties[] = [];
  readonly #strays: Stray[] = [];
  /** Those that no entry carries. */
  readonly #faults = new Faults();
  /** The date of an old TNEF, which has no properties. */
  #sent: Date | undefined;
  readonly #access: RandomAccess;
  readonly #context: Context;
  readonly #bodies = new Map<number, Value>();
  #hasGivenBodies = false;

  constructor(access: RandomAccess, context: Context, message: Properties) {
    this.#message = message;
    this.#access = access;
    this.#context = context;
  }

  async open(): Promise<Message> {
    const drafts = this.#drafts();
    await drafts.next();
    for (const owner of [this.#message, ...this.#recipients]) await owner.load(ENVELOPE_TAGS, this.#faults);
    const described = await describeMessage(this.#message, this.#recipients, this.#faults, this.#context);
    const envelope = this.#envelope(described.envelope);
    return { ...described, envelope, attachments: () => this.#attachments(drafts), strays: () => this.#strayEntries() };
  }

  /** winmail.dat is the rest of the mail that it is attached to. Anywhere else, a TNEF is a message of its own. */
  #envelope(own: Envelope): Envelope {
    const { parent, message } = this.#context.part ?? {};
    const isInMail = parent && (parent.envelope || /^(message|multipart)\//.test(parent.type));
    if (message && isInMail && ![TNEF_TYPE, MSG_TYPE].includes(parent.type)) return message;
    return { ...own, date: own.date ?? this.#sent };
  }

  async *#attachments(drafts: AsyncIterable<Draft | undefined>): AsyncGenerator<Attachment> {
    for await (const draft of drafts) if (draft) yield await this.#attachment(draft);
  }

  async #attachment(draft: Draft): Promise<Attachment> {
    const access = this.#access;
    const { properties, data, value } = draft;
    await properties.load(ENVELOPE_TAGS, this.#faults);
    if (data?.length === 0 && !value?.length) return { ...draft, content: EMPTY, size: 0 };
    if (!value || (data && value.length === 0))
      return { ...draft, content: data && rereadable(() => contentOf(access, data)), size: data?.length };
    const isObject = value.type === TYPE.object;
    if (data) {
      const isStandIn =
        isObject && data.length <= LONGEST_STAND_IN && (await access.read(data.start, data.length)).includes('MAPI');
      if (!isStandIn && !(await areEqual(access, data, value))) this.#addStray(data);
    }
    const content = value.length > 0 ? rereadable(() => readRange(access, value.start, value.length)) : EMPTY;
    const file = { ...draft, content, size: value.length };
    if (!isObject) return file;
    const piece = pieceOf(access, value.start, value.length);
    if (!hasAt(await piece.read(0, TNEF_SIGNATURE.length), 0, TNEF_SIGNATURE))
      return { ...file, embeds: 'ole', object: piece };
    return { ...file, embeds: 'tnef', open: () => openTnef(piece, { ...this.#context, part: undefined }) };
  }

  async *#strayEntries(): AsyncGenerator<Entry> {
    const access = this.#access;
    for (const { start, length, tag, isUnknown } of this.#strays) {
      if (tag === TAG.rtf) checkSize(tag, length, this.#context);
      yield {
        content: tag === TAG.rtf ? decompressRtf(await access.read(start, length)) : readRange(access, start, length),
        error: isUnknown ? damaged('the TNEF has an attribute that is unknown or out of place') : undefined,
      };
    }
  }

  /** An attachment's name follows its data, so each comes once the next one starts. `undefined` comes first, once the message is read. */
  async *#drafts(): AsyncGenerator<Draft | undefined> {
    let current: Draft | undefined;
    for await (const attribute of this.#faults.until(attributesOf(this.#access))) {
      const { isOfAttachment, id } = attribute;
      this.#context.work.spend(ATTRIBUTE_WORK, 'reading a TNEF');
      if (isOfAttachment && (!current || id === ID.startsAttachment || (id === ID.data && current.data))) {
        yield current;
        this.#hasGivenBodies = true;
        current = { properties: this.#message.child() };
      }
      await this.#take(attribute, isOfAttachment ? current : undefined);
    }
    yield current;
  }

  #addStray(stray: Stray): void {
    if (stray.length > 0) enforce(this.#context.limits, 'maxParts', this.#strays.push(stray), 'the number of entries');
  }

  async #take(attribute: Attribute, attachment: Draft | undefined): Promise<void> {
    const { id } = attribute;
    if (attachment && id === ID.data) {
      attachment.data = attribute;
      return;
    }
    if (id === ID.data || !KNOWN_IDS.has(id)) this.#addStray({ ...attribute, isUnknown: true });
    try {
      try {
        await this.#apply(attribute, attachment);
      } finally {
        // A cut or a bad sum explains a broken list, so it is what is reported.
        // Old writers get the sum of a class wrong, so readers are told to ignore it ([MS-OXTNEF], section 2.3.3.4).
        if (id !== ID.messageClass && id !== ID.originalClass)
          for await (const _ of contentOf(this.#access, attribute));
      }
    } catch (error) {
      const fault = faultOf(error);
      if (attachment) attachment.error ??= fault;
      else this.#faults.note(fault);
    }
  }

  async #apply(attribute: Attribute, attachment: Draft | undefined): Promise<void> {
    const { id } = attribute;
    const properties = attachment?.properties ?? this.#message;
    const tag = AS_PROPERTY.get(id);
    if (id === ID.body && (attachment || this.#hasGivenBodies)) this.#addStray({ ...attribute, tag });
    else if (tag && !properties.typeOf(tag)) await this.#keep(properties, { ...attribute, tag, type: TYPE.ansi });
    else if (id === ID.modified || id === ID.sent) {
      const fields = dateFieldsOf(await this.#read(attribute));
      if (attachment && id === ID.modified) attachment.modified = fields && new Date(...fields);
      else if (!attachment && id === ID.sent) this.#sent = fields && new Date(Date.UTC(...fields));
    } else if (id === ID.from && !properties.typeOf(PERSON.sender.address)) {
      const sender = senderIn(await this.#read(attribute));
      if (sender) properties.set(PERSON.sender.name, TYPE.ansi, sender.name);
      if (sender) properties.set(PERSON.sender.address, TYPE.ansi, sender.address);
    } else if (id === ID.messageList || id === ID.attachmentList || id === ID.recipients) {
      const lists = new PropertyLists(this.#access, attribute, this.#context.work);
      if (id === ID.recipients) await this.#readRecipients(lists);
      else await this.#readList(lists, properties, attachment);
      await lists.finish();
    }
  }

  async #readRecipients(lists: PropertyLists): Promise<void> {
    for (let rows = await lists.number(); rows > 0; rows--) {
      const recipient = this.#message.child();
      this.#context.count({ entries: 1 });
      checkRecipients(this.#recipients.push(recipient), this.#context.limits);
      await this.#readList(lists, recipient, undefined);
    }
  }

  /** Of two values the last counts, though other readers may show the first. */
  async #readList(lists: PropertyLists, properties: Properties, attachment: Draft | undefined): Promise<void> {
    for await (const value of lists.values()) {
      const { tag } = value;
      if (tag === TAG.attachData && attachment) {
        if (attachment.value) this.#addStray(attachment.value);
        attachment.value = value;
        continue;
      }
      if (CONTENT_TAGS.has(tag)) {
        const isBody = tag !== TAG.attachData && properties === this.#message && !this.#hasGivenBodies;
        const stray = isBody ? this.#bodies.get(tag) : value;
        if (stray) this.#addStray(stray);
        if (!isBody) continue;
        this.#bodies.set(tag, value);
      }
      await this.#keep(properties, value);
    }
  }

  /** The envelope has been loaded by the first attachment, so what comes later for it is read at once. */
  async #keep(properties: Properties, { tag, type, ...range }: Value): Promise<void> {
    const isLate = this.#hasGivenBodies && properties === this.#message && ENVELOPE_TAGS.has(tag);
    if (isLate) properties.set(tag, type, await this.#read(range));
    else properties.defer(tag, type, this.#pending(range));
  }

  #pending({ start, length }: Range): { size: number; read(): Promise<Buffer> } {
    return { size: Math.min(length, this.#access.size - start), read: () => this.#access.read(start, length) };
  }

  #read(range: Range): Promise<Buffer> {
    const { size, read } = this.#pending(range);
    checkSize(0, size, this.#context);
    return read();
  }
}

async function openTnef(access: RandomAccess, context: Context): Promise<Message> {
  return new TnefReader(access, context, await Properties.ofMessage(context)).open();
}

export const reader = fileReader(openTnef);
