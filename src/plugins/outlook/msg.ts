import { itemsOfStorage } from '../../formats/compound/compound-copy.js';
import { CompoundFile, type Node } from '../../formats/compound/compound-file.js';
import { type Item, writeCompoundFile } from '../../formats/compound/compound-writer.js';
import { Faults } from '../../formats/faults.js';
import { EMPTY } from '../../io/bytes.js';
import { ChunkList } from '../../io/chunk-list.js';
import { faultOf, truncated, unlessFault } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import { rereadable } from './chunks.js';
import { checkRecipients, describeMessage } from './envelope.js';
import type { Attachment, Message } from './message.js';
import { strayEntry, straysAmong, straysOfFile, topOf } from './msg-strays.js';
import { isNamed, type NameTable, NO_NAMES, readNameTable, tagIn } from './named-tags.js';
import { checkSize, Properties } from './properties.js';
import { fileReader } from './readers.js';
import { HEADER_BYTES, RECORD_BYTES } from './stored/values.js';
import { BODY_TAGS, CONTENT_TAGS, ENVELOPE_TAGS, LIST, VARIABLE_TYPES } from './tags.js';

// Names and layouts are those of [MS-OXMSG]. Names in a compound file match in any letter case.

const VALUE_STREAM = /^__substg1\.0_([0-9a-f]{4})([0-9a-f]{4})(-[0-9a-f]{8})?$/i;
const ATTACHMENT_DATA = /^__substg1\.0_3701/i;
const FIXED_VALUES = /^__properties_version1\.0$/i;
const NAMED_PROPERTIES = '__nameid_version1.0';
/** How many attachments' names help to judge a code page before the first is handed over. */
const NAMES_AHEAD = 32;
/** The work of reading or copying one stream. */
const STREAM_WORK = 10;

const byName = (a: Node, b: Node): number => (a.name < b.name ? -1 : 1);

class MsgReader {
  readonly #faults = new Faults();
  readonly #file: CompoundFile;
  readonly #top: Node[];
  readonly #context: Context;
  readonly #namedProperties: Node[];
  readonly #strays: Set<Node>;
  #names = NO_NAMES;

  constructor(file: CompoundFile, top: Node[], context: Context) {
    this.#file = file;
    this.#top = top;
    this.#context = context;
    this.#namedProperties = this.#storages(NAMED_PROPERTIES).slice(0, 1);
    this.#strays = new Set(straysAmong(top, true));
  }

  /** @param detached what a cut has parted from its storage */
  async open(access: RandomAccess, detached: Node[][]): Promise<Message> {
    const [file, faults] = [this.#file, this.#faults];
    const isAttachment = (nodes: Node[]): boolean => nodes.some(({ name }) => ATTACHMENT_DATA.test(name));
    const lost = detached.filter((nodes) => !isAttachment(nodes)).flat();
    const parted = [...lost.filter(({ name }) => /^__attach_/i.test(name)), ...detached.filter(isAttachment)];
    const names = (await faults.tolerate(this.#readNames())) ?? NO_NAMES;
    const message = await this.#message(names, HEADER_BYTES.file, parted);
    async function* strays(): AsyncGenerator<Entry> {
      yield* message.strays();
      yield* straysOfFile(file, access, lost);
      if (file.isCut) faults.note(truncated('the Outlook message'));
    }
    return { ...message, strays };
  }

  /** @param parted more attachments, each as its storage or as what that held */
  async #message(names: NameTable, headerBytes: number, parted: (Node | Node[])[] = []): Promise<Required<Message>> {
    const faults = this.#faults;
    this.#names = names;
    const properties = await this.#readProperties(this.#top, headerBytes);
    const storages = this.#storages('__recip_');
    checkRecipients(storages.length, this.#context.limits);
    const recipients: Properties[] = [];
    for (const storage of storages) {
      const recipient = await faults.tolerate(this.#readChild(storage, properties));
      if (recipient) recipients.push(recipient.properties);
    }
    if (properties.lacksCodePage) await this.#judgeByNames(properties);
    return {
      ...(await describeMessage(properties, recipients, faults, this.#context)),
      attachments: () => this.#attachments([...this.#storages('__attach_'), ...parted], properties),
      strays: () => [...this.#strays].map((node) => strayEntry(this.#file, node)),
    };
  }

  async *#attachments(storages: (Node | Node[])[], message: Properties): AsyncGenerator<Attachment> {
    for (const storage of storages) yield await this.#attachment(storage, message);
  }

  /** The storages whose names start so, in the order of their numbers. */
  #storages(prefix: string): Node[] {
    return this.#top.filter(({ name, isStream }) => !isStream && name.toLowerCase().startsWith(prefix)).sort(byName);
  }

  /** A reader of its own looks ahead, so that faults and strays are found in their order later. */
  async #judgeByNames(message: Properties): Promise<void> {
    const ahead = new MsgReader(this.#file, [], this.#context);
    const owners: Properties[] = [];
    for (const storage of this.#storages('__attach_').slice(0, NAMES_AHEAD)) {
      const attachment = await unlessFault(ahead.#readChild(storage, message));
      if (attachment) owners.push(attachment.properties);
    }
    await message.judgeCodePage(owners);
  }

  async #attachment(storage: Node | Node[], message: Properties): Promise<Attachment> {
    const file = this.#file;
    const attachment: Attachment = { properties: message.child() };
    try {
      const { properties, nodes } = await this.#readChild(storage, message);
      const [data, ...more] = nodes.filter(({ name }) => ATTACHMENT_DATA.test(name));
      attachment.properties = properties;
      for (const node of more) if (!node.isStream || node.size > 0) this.#strays.add(node);
      if (!data) return { properties, error: file.hasLosses ? truncated('the Outlook message') : undefined };
      this.#strays.delete(data);
      if (data.isStream)
        return { properties, content: data.size > 0 ? rereadable(() => file.stream(data)) : EMPTY, size: data.size };
      const inside = await file.children(data);
      attachment.embeds = inside.some(({ name }) => FIXED_VALUES.test(name) || (file.isCut && VALUE_STREAM.test(name)))
        ? 'msg'
        : 'ole';
      if (attachment.embeds === 'ole') attachment.object = { file, storage: data };
      else
        attachment.open = () => new MsgReader(file, inside, this.#context).#message(this.#names, HEADER_BYTES.embedded);
      const items = await (attachment.object ? itemsOfStorage(file, data, inside) : this.#itemsOfMessage(data, inside));
      this.#spend(items.length);
      attachment.content = writeCompoundFile(items);
    } catch (error) {
      attachment.error = faultOf(error);
    }
    return attachment;
  }

  async #readNames(): Promise<NameTable> {
    const nodes = this.#namedProperties.length > 0 ? await this.#file.children(this.#namedProperties[0]) : [];
    return readNameTable(async (tag) => {
      const node = nodes.find(({ name, isStream }) => isStream && name.toLowerCase() === `__substg1.0_000${tag}0102`);
      return node && this.#readTable(node);
    });
  }

  async #readChild(storage: Node | Node[], message: Properties): Promise<{ properties: Properties; nodes: Node[] }> {
    this.#spend(1);
    if (overdue()) await breathe();
    const nodes = Array.isArray(storage) ? storage : await this.#file.children(storage);
    for (const node of straysAmong(nodes, false)) this.#strays.add(node);
    return { properties: await this.#readProperties(nodes, HEADER_BYTES.child, message), nodes };
  }

  async #readProperties(nodes: Node[], headerBytes: number, message?: Properties): Promise<Properties> {
    const properties = message?.child() ?? (await Properties.ofMessage(this.#context));
    const bodies = new Map<number, Node>();
    const items = nodes.filter(({ name }) => name.includes('-')).sort(byName);
    for (const node of [...nodes.filter(({ name }) => !name.includes('-')), ...items]) {
      const [, stored, type, index] = (VALUE_STREAM.exec(node.name) ?? []).map((hex) => Number.parseInt(hex, 16));
      const tag = node.isStream && stored !== undefined ? tagIn(this.#names, stored) : undefined;
      // A named list has a stream of lengths, which is not needed, and then one for each item.
      if (tag === undefined || Number.isNaN(index) === Boolean(type & LIST && isNamed(tag))) continue;
      properties.defer(tag, type, {
        size: Math.min(node.size, this.#file.size),
        read: (faults) => this.#read(node, faults),
      });
      // Of two forms of one body, other readers may show the first.
      const earlier = bodies.get(tag);
      if (earlier?.size) this.#strays.add(earlier);
      if (BODY_TAGS.has(tag)) bodies.set(tag, node);
    }
    const table = nodes.findLast(({ name, isStream }) => isStream && FIXED_VALUES.test(name));
    const fixed = table ? await this.#readTable(table) : EMPTY;
    for (let at = headerBytes; at + RECORD_BYTES <= fixed.length; at += RECORD_BYTES) {
      const [type, tag = 0] = [fixed.readUInt16LE(at), tagIn(this.#names, fixed.readUInt16LE(at + 2))];
      if (!VARIABLE_TYPES.includes(type & ~LIST) && !CONTENT_TAGS.has(tag))
        properties.set(tag, type, fixed.subarray(at + 8, at + 16));
      // A string's size counts its NUL.
      else if (!message && CONTENT_TAGS.has(tag) && !bodies.has(tag) && fixed.readUInt32LE(at + 8) > 2) {
        if (!this.#faults.first) this.#faults.note(this.#file.fault('the Outlook message lists a body that it lacks'));
      }
    }
    await properties.load(ENVELOPE_TAGS, this.#faults);
    return properties;
  }

  /** As much of a stream as there is. */
  async #read(node: Node, faults: Faults): Promise<Buffer> {
    this.#spend(1);
    const whole = new ChunkList();
    for await (const chunk of faults.until(this.#file.stream(node))) whole.push(chunk);
    return whole.joinPaced();
  }

  #readTable(node: Node): Promise<Buffer> {
    checkSize(0, Math.min(node.size, this.#file.size), this.#context);
    return this.#read(node, this.#faults);
  }

  #spend(streams: number): void {
    this.#context.work.spend(streams * STREAM_WORK, 'reading an Outlook message');
  }

  /** As a file, an embedded message needs the table of named properties, and a longer header on its fixed values. */
  async #itemsOfMessage(storage: Node, inside: Node[]): Promise<Item[]> {
    const shared = this.#namedProperties;
    const top = [...inside.filter(({ name }) => name !== shared[0]?.name), ...shared];
    const items = await itemsOfStorage(this.#file, storage, top);
    const index = top.findIndex(({ name, isStream }) => isStream && FIXED_VALUES.test(name));
    if (index < 0) return items;
    const fixed = await this.#file.read(top[index]);
    const header = Buffer.concat([fixed.subarray(0, HEADER_BYTES.embedded)], HEADER_BYTES.file);
    const longer = Buffer.concat([header, fixed.subarray(HEADER_BYTES.embedded)]);
    Object.assign(items[index + 1], { size: longer.length, content: () => [longer] });
    return items;
  }
}

export const reader = fileReader(async (access, context) => {
  const file = await CompoundFile.open(access, context.limits, context.work);
  const { top, detached } = await topOf(file);
  return new MsgReader(file, top, context).open(access, detached);
});
