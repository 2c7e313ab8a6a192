import { allCharsets } from '../../codecs/text/charsets.js';
import { EMPTY } from '../../io/bytes.js';
import { damaged, type ExpandError, isFault, truncated } from '../../io/expand-error.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { CompoundFile, type Node } from './compound-file.js';
import { type Item, writeCompoundFile } from './compound-writer.js';
import { type Attachment, entriesOfMessage, envelopeOfMessage } from './message.js';
import { Properties, TAG, TYPE, WANTED_TAGS } from './properties.js';

// Names and layouts are those of [MS-OXMSG].

const VALUE_STREAM = /^__substg1\.0_([0-9a-f]{4})([0-9a-f]{4})$/i;
const FIXED_VALUES = '__properties_version1.0';
const NAMED_PROPERTIES = '__nameid_version1.0';
/** The bytes before the first fixed value, by what the properties belong to. */
const HEADER_BYTES = { file: 32, embedded: 24, child: 8 };
const FIXED_VALUE_BYTES = 16;
const VARIABLE_TYPES = [TYPE.object, TYPE.ansi, TYPE.unicode, TYPE.binary];

class MsgReader {
  /** The first fault that no entry carries. */
  fault: ExpandError | undefined;
  readonly #file: CompoundFile;
  readonly #top: Node[];
  readonly #size: number;

  constructor(file: CompoundFile, size: number) {
    this.#file = file;
    this.#top = file.children(file.root);
    this.#size = size;
  }

  /** The storages whose names start so, in the order of their numbers. */
  storages(prefix: string): Node[] {
    return this.#top
      .filter(({ name, isStream }) => !isStream && name.startsWith(prefix))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async describe(): Promise<{ properties: Properties; message: Envelope }> {
    const properties = await this.#readProperties(this.#top, HEADER_BYTES.file);
    const recipients: Properties[] = [];
    for (const storage of this.storages('__recip_')) {
      await this.#tolerate(async () =>
        recipients.push(await this.#readProperties(this.#file.children(storage), HEADER_BYTES.child, properties)),
      );
    }
    return { properties, message: await envelopeOfMessage(properties, recipients) };
  }

  async *attachments(message: Properties): AsyncGenerator<Attachment> {
    for (const storage of this.storages('__attach_')) yield await this.#attachment(storage, message);
  }

  async #attachment(storage: Node, message: Properties): Promise<Attachment> {
    const attachment: Attachment = { properties: new Properties(await allCharsets(), message) };
    try {
      const children = this.#file.children(storage);
      attachment.properties = await this.#readProperties(children, HEADER_BYTES.child, message);
      const data = children.find(({ name }) => name.startsWith('__substg1.0_3701'));
      if (data?.isStream) attachment.content = this.#file.stream(data);
      else if (data) {
        attachment.embeds = this.#file.children(data).some(({ name }) => name === FIXED_VALUES) ? 'msg' : 'ole';
        attachment.content = writeCompoundFile(await this.#detach(data, attachment.embeds === 'msg'));
      }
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
  }

  async #readProperties(nodes: Node[], headerBytes: number, message?: Properties): Promise<Properties> {
    const properties = new Properties(await allCharsets(), message);
    for (const node of nodes.filter(({ isStream }) => isStream)) {
      const [, tag, type] = (VALUE_STREAM.exec(node.name) ?? []).map((hex) => Number.parseInt(hex, 16));
      await this.#tolerate(async () => {
        if (WANTED_TAGS.has(tag) && tag !== TAG.attachData) properties.set(tag, type, await this.#file.read(node));
        const fixed = node.name === FIXED_VALUES ? await this.#file.read(node) : EMPTY;
        for (let at = headerBytes; at + FIXED_VALUE_BYTES <= fixed.length; at += FIXED_VALUE_BYTES) {
          const fixedType = fixed.readUInt16LE(at);
          if (!VARIABLE_TYPES.includes(fixedType))
            properties.set(fixed.readUInt16LE(at + 2), fixedType, fixed.subarray(at + 8, at + 16));
        }
      });
    }
    return properties;
  }

  /**
   * An embedded message or object is a folder in this file, with no bytes of its own, so it is written out as a file.
   * A message then needs the table of named properties, and a longer header on its fixed values.
   */
  async #detach(storage: Node, isMessage: boolean): Promise<Item[]> {
    const file = this.#file;
    const nodes = [storage];
    const items: Item[] = [{ name: 'Root Entry', classId: storage.classId, size: 0, parent: 0 }];
    let total = 0;
    for (let parent = 0; parent < nodes.length; parent++) {
      if (nodes[parent].isStream) continue;
      const shared = isMessage && parent === 0 ? this.storages(NAMED_PROPERTIES) : [];
      for (const node of [...file.children(nodes[parent]).filter(({ name }) => name !== shared[0]?.name), ...shared]) {
        const item: Item = { name: node.name, classId: node.classId, size: node.isStream ? node.size : 0, parent };
        total += item.size;
        if (total > this.#size) throw damaged('an embedded message is larger than the file that holds it');
        if (node.isStream) item.content = () => file.stream(node);
        if (isMessage && parent === 0 && node.isStream && node.name === FIXED_VALUES) {
          const fixed = await file.read(node);
          const longer = Buffer.concat([
            Buffer.concat([fixed.subarray(0, HEADER_BYTES.embedded)], HEADER_BYTES.file),
            fixed.subarray(HEADER_BYTES.embedded),
          ]);
          Object.assign(item, { size: longer.length, content: () => [longer] });
        }
        nodes.push(node);
        items.push(item);
      }
    }
    return items;
  }
}

export async function describeMsg(source: Source, { limits }: Context): Promise<Pick<Entry, 'headers' | 'message'>> {
  const access = await source.seekable();
  try {
    const { message } = await new MsgReader(await CompoundFile.open(access, limits), access.size).describe();
    return { message, headers: message.headers };
  } finally {
    await access.close();
  }
}

export async function* expandMsg(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const file = await CompoundFile.open(access, context.limits);
    const reader = new MsgReader(file, access.size);
    const { properties, message } = await reader.describe();
    yield* entriesOfMessage({ properties, envelope: message, attachments: reader.attachments(properties) }, context);
    const fault = reader.fault ?? (file.isCut ? truncated('the Outlook message') : undefined);
    if (fault) throw fault;
  } finally {
    await access.close();
  }
}
