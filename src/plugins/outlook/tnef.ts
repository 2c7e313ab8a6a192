import { allCharsets, type Charsets } from '../../codecs/text/charsets.js';
import { hasAt, isWhiteSpace } from '../../io/bytes.js';
import { damaged, type ExpandError, isFault, truncated } from '../../io/expand-error.js';
import { enforce } from '../../io/limits.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import { type Attachment, entriesOfMessage, envelopeOfMessage } from './message.js';
import { Properties, TAG, TYPE } from './properties.js';
import { MSG_TYPE, TNEF_SIGNATURE, TNEF_TYPE } from './signatures.js';
import { PropertyLists } from './tnef-properties.js';

// Layouts are those of [MS-OXTNEF], section 2.1.3.

const WHAT = 'the TNEF';
const FILE_HEADER_BYTES = 6;
const ATTRIBUTE_HEADER_BYTES = 9;
const LEVEL = { message: 1, attachment: 2 };
const ID = {
  data: 0x800f,
  modified: 0x8013,
  startsAttachment: 0x9002,
  messageList: 0x9003,
  recipients: 0x9004,
  attachmentList: 0x9005,
};
/** Attributes that are older forms of a property. */
const AS_PROPERTY = new Map([
  [0x8004, TAG.subject],
  [0x800c, TAG.body],
  [0x8010, TAG.shortFilename],
  [0x9007, TAG.messageCodePage],
]);

interface Attribute {
  level: number;
  id: number;
  start: number;
  length: number;
}

interface Draft {
  properties: Properties;
  data?: Attribute;
  modified?: Date;
  error?: ExpandError;
}

/** Local time, as year, month, day, hour, minute and second. */
function parseDate(bytes: Buffer): Date | undefined {
  if (bytes.length < 12) return undefined;
  const [year, month, ...rest] = Array.from({ length: 6 }, (_, index) => bytes.readUInt16LE(index * 2));
  return new Date(year, month - 1, ...rest);
}

class TnefReader {
  readonly message: Properties;
  readonly recipients: Properties[] = [];
  /** The first fault that no entry carries. */
  fault: ExpandError | undefined;
  readonly #access: RandomAccess;
  readonly #context: Context;
  readonly #charsets: Charsets;
  #position = FILE_HEADER_BYTES;

  constructor(access: RandomAccess, context: Context, charsets: Charsets) {
    this.message = new Properties(charsets);
    this.#charsets = charsets;
    this.#access = access;
    this.#context = context;
  }

  /** An attachment's name follows its data, so each comes once the next one starts. `undefined` comes first, once the message is read. */
  async *attachments(): AsyncGenerator<Draft | undefined> {
    let current: Draft | undefined;
    for (let attribute = await this.#next(); attribute; attribute = await this.#next()) {
      const { level, id } = attribute;
      if (level === LEVEL.attachment && (!current || id === ID.startsAttachment || (id === ID.data && current.data))) {
        yield current;
        current = { properties: new Properties(this.#charsets, this.message) };
      }
      const owner = level === LEVEL.attachment ? current : undefined;
      try {
        if (owner && id === ID.data) owner.data = attribute;
        else await this.#apply(attribute, owner);
      } catch (error) {
        if (!isFault(error)) throw error;
        if (owner) owner.error ??= error;
        else this.fault ??= error;
      }
    }
    yield current;
  }

  /** An attribute's bytes, checked against the sum that follows them. */
  async *content({ start, length }: Attribute): AsyncGenerator<Buffer> {
    let sum = 0;
    for await (const chunk of readRange(this.#access, start, length)) {
      for (let at = 0; at < chunk.length; at++) sum = (sum + chunk[at]) & 0xffff;
      yield chunk;
    }
    const stated = await this.#access.read(start + length, 2);
    if (stated.length < 2) throw truncated(WHAT);
    if (stated.readUInt16LE() !== sum) throw damaged(`an attribute of ${WHAT} fails its checksum`);
  }

  async #next(): Promise<Attribute | undefined> {
    const header = await this.#access.read(this.#position, ATTRIBUTE_HEADER_BYTES);
    // Gateways leave line ends behind the last attribute.
    if (this.#position <= this.#access.size && header.every((byte) => byte === 0 || isWhiteSpace(byte)))
      return undefined;
    if (header.length < ATTRIBUTE_HEADER_BYTES) this.fault ??= truncated(WHAT);
    else if (header[0] !== LEVEL.message && header[0] !== LEVEL.attachment)
      this.fault ??= damaged(`${WHAT} has a broken attribute`);
    else {
      const attribute = {
        level: header[0],
        id: header.readUInt16LE(1),
        start: this.#position + header.length,
        length: header.readUInt32LE(5),
      };
      this.#position = attribute.start + attribute.length + 2;
      return attribute;
    }
    return undefined;
  }

  async #apply(attribute: Attribute, attachment: Draft | undefined): Promise<void> {
    const { id, start, length } = attribute;
    const properties = attachment?.properties ?? this.message;
    enforce(
      this.#context.limits,
      'maxPartBytes',
      Math.min(length, this.#access.size - start),
      `an attribute of ${WHAT}`,
    );
    const bytes = await this.#access.read(start, length);
    const lists = new PropertyLists(bytes);
    const tag = AS_PROPERTY.get(id);
    try {
      if (tag && !properties.bytes(tag)) properties.set(tag, TYPE.ansi, bytes);
      else if (attachment && id === ID.modified) attachment.modified = parseDate(bytes);
      else if (id === ID.messageList || id === ID.attachmentList) lists.readInto(properties);
      for (let rows = id === ID.recipients ? lists.count() : 0; rows > 0; rows--) {
        this.#context.count({ entries: 1 });
        this.recipients.push(new Properties(this.#charsets, this.message));
        lists.readInto(this.recipients[this.recipients.length - 1]);
      }
    } finally {
      // A cut or a bad sum explains a broken list, so it is what is reported.
      for await (const _ of this.content(attribute));
    }
  }
}

async function* finished(drafts: AsyncIterable<Draft | undefined>, reader: TnefReader): AsyncGenerator<Attachment> {
  for await (const draft of drafts) {
    if (!draft) continue;
    const { properties, data } = draft;
    // Beside an embedded message or object, the plain data is only a stand-in.
    const embedded = properties.bytes(TAG.attachData);
    const content = embedded?.length ? embedded : data ? reader.content(data) : embedded;
    const isObject = embedded && properties.typeOf(TAG.attachData) === TYPE.object;
    yield { ...draft, content, embeds: isObject ? (hasAt(embedded, 0, TNEF_SIGNATURE) ? 'tnef' : 'ole') : undefined };
  }
}

export async function* expandTnef(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    if (access.size < FILE_HEADER_BYTES + ATTRIBUTE_HEADER_BYTES) throw truncated(WHAT);
    const reader = new TnefReader(access, context, await allCharsets());
    // winmail.dat is the rest of the mail around it; a TNEF inside another is a message of its own.
    const isEmbedded = [TNEF_TYPE, MSG_TYPE].includes(context.part?.parent?.type ?? '');
    const drafts = reader.attachments();
    await drafts.next();
    const own = await envelopeOfMessage(reader.message, reader.recipients);
    const envelope = (isEmbedded ? undefined : context.part?.message) ?? own;
    yield* entriesOfMessage({ properties: reader.message, envelope, attachments: finished(drafts, reader) }, context);
    if (reader.fault) throw reader.fault;
  } finally {
    await access.close();
  }
}
