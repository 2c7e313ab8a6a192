import { allCharsets, type Charsets } from '../../codecs/text/charsets.js';
import { itemsOfStorage } from '../../formats/compound/compound-copy.js';
import { CompoundFile, type Node } from '../../formats/compound/compound-file.js';
import { type Item, writeCompoundFile } from '../../formats/compound/compound-writer.js';
import { EMPTY } from '../../io/bytes.js';
import { damaged, type ExpandError, isFault, truncated } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { checkRecipients, envelopeOfMessage } from './envelope.js';
import { type Attachment, entriesOfMessage } from './message.js';
import { strayEntry, straysAmong, straysOfFile } from './msg-strays.js';
import { CONTENT_TAGS, checkSize, Properties, TAG, TYPE, WANTED_TAGS } from './properties.js';

// Names and layouts are those of [MS-OXMSG]. Names in a compound file match in any letter case.

const VALUE_STREAM = /^__substg1\.0_([0-9a-f]{4})([0-9a-f]{4})$/i;
const ATTACHMENT_DATA = /^__substg1\.0_3701/i;
const FIXED_VALUES = /^__properties_version1\.0$/i;
const NAMED_PROPERTIES = '__nameid_version1.0';
/** The bytes before the first fixed value, by what the properties belong to. */
const HEADER_BYTES = { file: 32, embedded: 24, child: 8 };
const FIXED_VALUE_BYTES = 16;
const VARIABLE_TYPES = [TYPE.object, TYPE.ansi, TYPE.unicode, TYPE.binary];
/** How many attachments' names help to judge a code page before the first is handed over. */
const NAMES_AHEAD = 32;

class MsgReader {
  /** The first fault that no entry carries. */
  fault: ExpandError | undefined;
  readonly #file: CompoundFile;
  readonly #top: Node[];
  readonly #context: Context;
  readonly #charsets: Charsets;
  readonly #namedProperties: Node[];
  readonly #strays: Set<Node>;

  constructor(file: CompoundFile, top: Node[], context: Context, charsets: Charsets) {
    this.#file = file;
    this.#top = top;
    this.#context = context;
    this.#charsets = charsets;
    this.#namedProperties = this.#storages(NAMED_PROPERTIES).slice(0, 1);
    this.#strays = new Set(straysAmong(top, true));
  }

  static async of(file: CompoundFile, context: Context): Promise<MsgReader> {
    return new MsgReader(file, await file.children(file.root), context, await allCharsets());
  }

  async describe(): Promise<{ properties: Properties; envelope: Envelope }> {
    const properties = await this.#readProperties(this.#top, HEADER_BYTES.file);
    const storages = this.#storages('__recip_');
    checkRecipients(storages.length, this.#context.limits);
    const recipients: Properties[] = [];
    for (const storage of storages)
      await this.#tolerate(async () => recipients.push((await this.#readChild(storage, properties)).properties));
    if (properties.lacksCodePage) await this.#judgeByNames(properties);
    return { properties, envelope: await envelopeOfMessage(properties, recipients, this.#context) };
  }

  async *attachments(message: Properties): AsyncGenerator<Attachment> {
    for (const storage of this.#storages('__attach_')) yield await this.#attachment(storage, message);
  }

  async *strays(access: RandomAccess): AsyncGenerator<Entry> {
    for (const node of this.#strays) yield strayEntry(this.#file, node);
    yield* straysOfFile(this.#file, access);
  }

  /** The storages whose names start so, in the order of their numbers. */
  #storages(prefix: string): Node[] {
    return this.#top
      .filter(({ name, isStream }) => !isStream && name.toLowerCase().startsWith(prefix))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async #judgeByNames(message: Properties): Promise<void> {
    const ahead = new MsgReader(this.#file, [], this.#context, this.#charsets);
    const owners: Properties[] = [];
    for (const storage of this.#storages('__attach_').slice(0, NAMES_AHEAD))
      await ahead.#tolerate(async () => owners.push((await ahead.#readChild(storage, message)).properties));
    await message.judgeCodePage(owners, this.#context);
  }

  async #attachment(storage: Node, message: Properties): Promise<Attachment> {
    const file = this.#file;
    const attachment: Attachment = { properties: new Properties(this.#charsets, message) };
    try {
      const { properties, nodes } = await this.#readChild(storage, message);
      const [data, ...more] = nodes.filter(({ name }) => ATTACHMENT_DATA.test(name));
      attachment.properties = properties;
      for (const node of more) if (!node.isStream || node.size > 0) this.#strays.add(node);
      if (!data) return attachment;
      this.#strays.delete(data);
      if (data.isStream) return { properties, content: data.size > 0 ? file.stream(data) : EMPTY };
      const inside = await file.children(data);
      attachment.embeds = inside.some(({ name }) => FIXED_VALUES.test(name)) ? 'msg' : 'ole';
      if (attachment.embeds === 'ole') attachment.object = { file, storage: data };
      const items = attachment.object ? itemsOfStorage(file, data, inside) : this.#itemsOfMessage(data, inside);
      attachment.content = writeCompoundFile(await items);
    } catch (error) {
      if (!isFault(error)) throw error;
      attachment.error = error;
    }
    return attachment;
  }

  async #tolerate(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!isFault(error)) throw error;
      this.fault ??= error;
    }
    if (overdue()) await breathe();
  }

  async #readChild(storage: Node, message: Properties): Promise<{ properties: Properties; nodes: Node[] }> {
    const nodes = await this.#file.children(storage);
    for (const node of straysAmong(nodes, false)) this.#strays.add(node);
    return { properties: await this.#readProperties(nodes, HEADER_BYTES.child, message), nodes };
  }

  async #readProperties(nodes: Node[], headerBytes: number, message?: Properties): Promise<Properties> {
    const properties = new Properties(this.#charsets, message);
    const bodies = new Map<number, Node>();
    let fixed: Buffer = EMPTY;
    for (const node of nodes) {
      const [, tag, type] = (VALUE_STREAM.exec(node.name) ?? []).map((hex) => Number.parseInt(hex, 16));
      const isValue = WANTED_TAGS.has(tag) && tag !== TAG.attachData;
      if (!node.isStream || !(isValue || FIXED_VALUES.test(node.name))) continue;
      await this.#tolerate(async () => {
        checkSize(tag, Math.min(node.size, this.#file.size), this.#context.limits);
        const bytes = await this.#file.read(node);
        if (isValue) properties.set(tag, type, bytes);
        else fixed = bytes;
      });
      // Of two forms of one body, other readers may show the first.
      const earlier = bodies.get(tag);
      if (earlier?.size) this.#strays.add(earlier);
      if (CONTENT_TAGS.has(tag)) bodies.set(tag, node);
    }
    for (let at = headerBytes; at + FIXED_VALUE_BYTES <= fixed.length; at += FIXED_VALUE_BYTES) {
      const [type, tag] = [fixed.readUInt16LE(at), fixed.readUInt16LE(at + 2)];
      if (!VARIABLE_TYPES.includes(type) && !CONTENT_TAGS.has(tag))
        properties.set(tag, type, fixed.subarray(at + 8, at + 16));
      // A string's size counts its NUL.
      else if (!message && CONTENT_TAGS.has(tag) && !bodies.has(tag) && fixed.readUInt32LE(at + 8) > 2)
        this.fault ??= damaged('the Outlook message lists a body that it lacks');
    }
    return properties;
  }

  /** As a file, an embedded message needs the table of named properties, and a longer header on its fixed values. */
  async #itemsOfMessage(storage: Node, inside: Node[]): Promise<Item[]> {
    const shared = this.#namedProperties;
    const top = [...inside.filter(({ name }) => name !== shared[0]?.name), ...shared];
    const items = await itemsOfStorage(this.#file, storage, top);
    const index = top.findIndex(({ name, isStream }) => isStream && FIXED_VALUES.test(name));
    if (index < 0) return items;
    const fixed = await this.#file.read(top[index]);
    const longer = Buffer.concat([
      Buffer.concat([fixed.subarray(0, HEADER_BYTES.embedded)], HEADER_BYTES.file),
      fixed.subarray(HEADER_BYTES.embedded),
    ]);
    Object.assign(items[index + 1], { size: longer.length, content: () => [longer] });
    return items;
  }
}

export async function describeMsg(source: Source, context: Context): Promise<Pick<Entry, 'headers' | 'message'>> {
  const access = await source.seekable();
  try {
    const reader = await MsgReader.of(await CompoundFile.open(access, context.limits), context);
    const { envelope } = await reader.describe();
    return { message: envelope, headers: envelope.headers };
  } finally {
    await access.close();
  }
}

export async function* expandMsg(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const file = await CompoundFile.open(access, context.limits);
    const reader = await MsgReader.of(file, context);
    const { properties, envelope } = await reader.describe();
    const attachments = reader.attachments(properties);
    yield* entriesOfMessage({ properties, envelope, attachments, strays: reader.strays(access) }, context);
    const fault = reader.fault ?? (file.isCut ? truncated('the Outlook message') : undefined);
    if (fault) throw fault;
  } finally {
    await access.close();
  }
}
