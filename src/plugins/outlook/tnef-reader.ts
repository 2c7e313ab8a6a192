import { Faults } from '../../formats/faults.js';
import { type ExpandError, faultOf } from '../../io/expand-error.js';
import { enforce } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import { checkRecipients } from './envelope.js';
import { checkSize, type Properties } from './properties.js';
import { CONTENT_TAGS, ENVELOPE_TAGS, PERSON, TAG, TYPE } from './tags.js';
import {
  type Attribute,
  attributesOf,
  contentOf,
  dateFieldsOf,
  hasLooseChecksum,
  ID,
  KNOWN_IDS,
  type Range,
  senderIn,
} from './tnef-attributes.js';
import { PropertyLists, type Value } from './tnef-properties.js';

const ATTRIBUTE_WORK = 20;
/** Attributes that are older forms of a property. */
const AS_PROPERTY = new Map([
  [ID.subject, TAG.subject],
  [ID.messageClass, TAG.messageClass],
  [ID.body, TAG.body],
  [ID.title, TAG.shortFilename],
  [ID.codePage, TAG.messageCodePage],
]);

/** An attachment, as its attributes arrive. */
export interface Draft {
  properties: Properties;
  /** Its data as an attribute, and as a property. */
  data?: Attribute;
  value?: Value;
  modified?: Date;
  error?: ExpandError;
}

export class TnefReader {
  readonly message: Properties;
  readonly recipients: Properties[] = [];
  /** Content that has no place in a message: an unknown attribute, or one of two values of a property. */
  readonly strays: (Range & { tag?: number; isUnknown?: boolean })[] = [];
  /** Those that no entry carries. */
  readonly faults = new Faults();
  /** The date of an old TNEF, which has no properties. */
  sent: Date | undefined;
  readonly #access: RandomAccess;
  readonly #context: Context;
  readonly #bodies = new Map<number, Value>();
  #hasGivenBodies = false;

  constructor(access: RandomAccess, context: Context, message: Properties) {
    this.message = message;
    this.#access = access;
    this.#context = context;
  }

  /** An attachment's name follows its data, so each comes once the next one starts. `undefined` comes first, once the message is read. */
  async *drafts(): AsyncGenerator<Draft | undefined> {
    let current: Draft | undefined;
    for await (const attribute of this.faults.until(attributesOf(this.#access))) {
      const { isOfAttachment, id } = attribute;
      this.#context.work.spend(ATTRIBUTE_WORK, 'reading a TNEF');
      if (isOfAttachment && (!current || id === ID.startsAttachment || (id === ID.data && current.data))) {
        yield current;
        this.#hasGivenBodies = true;
        current = { properties: this.message.child() };
      }
      await this.#take(attribute, isOfAttachment ? current : undefined);
    }
    yield current;
  }

  addStray(stray: TnefReader['strays'][number]): void {
    if (stray.length > 0) enforce(this.#context.limits, 'maxParts', this.strays.push(stray), 'the number of entries');
  }

  async #take(attribute: Attribute, attachment: Draft | undefined): Promise<void> {
    const { id } = attribute;
    if (attachment && id === ID.data) {
      attachment.data = attribute;
      return;
    }
    if (id === ID.data || !KNOWN_IDS.has(id)) this.addStray({ ...attribute, isUnknown: true });
    try {
      try {
        await this.#apply(attribute, attachment);
      } finally {
        // A cut or a bad sum explains a broken list, so it is what is reported.
        if (!hasLooseChecksum(attribute)) for await (const _ of contentOf(this.#access, attribute));
      }
    } catch (error) {
      const fault = faultOf(error);
      if (attachment) attachment.error ??= fault;
      else this.faults.note(fault);
    }
  }

  async #apply(attribute: Attribute, attachment: Draft | undefined): Promise<void> {
    const { id } = attribute;
    const properties = attachment?.properties ?? this.message;
    const tag = AS_PROPERTY.get(id);
    if (id === ID.body && (attachment || this.#hasGivenBodies)) this.addStray({ ...attribute, tag });
    else if (tag && !properties.typeOf(tag)) await this.#keep(properties, { ...attribute, tag, type: TYPE.ansi });
    else if (id === ID.modified || id === ID.sent) {
      const fields = dateFieldsOf(await this.#read(attribute));
      if (attachment && id === ID.modified) attachment.modified = fields && new Date(...fields);
      else if (!attachment && id === ID.sent) this.sent = fields && new Date(Date.UTC(...fields));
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
      const recipient = this.message.child();
      this.#context.count({ entries: 1 });
      checkRecipients(this.recipients.push(recipient), this.#context.limits);
      await this.#readList(lists, recipient, undefined);
    }
  }

  /** Of two values the last counts, though other readers may show the first. */
  async #readList(lists: PropertyLists, properties: Properties, attachment: Draft | undefined): Promise<void> {
    for await (const value of lists.values()) {
      const { tag } = value;
      if (tag === TAG.attachData && attachment) {
        if (attachment.value) this.addStray(attachment.value);
        attachment.value = value;
        continue;
      }
      if (CONTENT_TAGS.has(tag)) {
        const isBody = tag !== TAG.attachData && properties === this.message && !this.#hasGivenBodies;
        const stray = isBody ? this.#bodies.get(tag) : value;
        if (stray) this.addStray(stray);
        if (!isBody) continue;
        this.#bodies.set(tag, value);
      }
      await this.#keep(properties, value);
    }
  }

  /** The envelope has been loaded by the first attachment, so what comes later for it is read at once. */
  async #keep(properties: Properties, { tag, type, ...range }: Value): Promise<void> {
    const isLate = this.#hasGivenBodies && properties === this.message && ENVELOPE_TAGS.has(tag);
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
