import { itemsOfStorage } from '../../../formats/compound/compound-copy.js';
import { CompoundFile } from '../../../formats/compound/compound-file.js';
import type { Item } from '../../../formats/compound/compound-writer.js';
import { Faults } from '../../../formats/faults.js';
import { EMPTY } from '../../../io/bytes.js';
import { unlessFault } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { memoryAccess } from '../../../io/random-access.js';
import { writeMsg } from '../stored/msg-writer.js';
import { ATTACH_METHOD, integer, type Value, type Values, type WholeMessage } from '../stored/values.js';
import { FIXED_BYTES, TAG, TYPE } from '../tags.js';
import { sizeOfData, streamData } from './block-trees.js';
import { attachmentsOf, type MessageItem, nameTableOf, recipientsOf } from './items.js';
import { bytesOf, type Data, itemsOf, LIST_TYPES, type PropertyList, ROW_TAG } from './property-lists.js';
import type { Store } from './store.js';

/** Lists every property of a message, and leaves the long values to be streamed. */
class MessageCollector {
  readonly faults = new Faults();
  readonly #store: Store;
  #pieces = 0;
  #heldBytes = 0;

  constructor(store: Store) {
    this.#store = store;
  }

  async message(item: MessageItem): Promise<WholeMessage> {
    const store = this.#store;
    enforce(store.limits, 'maxNesting', item.lineage.length, 'the nesting of messages');
    const whole: WholeMessage = { values: await this.#values(item.list), recipients: [], attachments: [] };
    for await (const row of recipientsOf(store, item)) whole.recipients.push(await this.#values(row));
    for await (const { list, data, isObject, embedded, faults } of attachmentsOf(store, item)) {
      const object = isObject ? await this.#object(data) : undefined;
      list.delete(TAG.attachData);
      if (data !== undefined && !object) {
        list.set(TAG.attachData, { type: TYPE.binary, data });
        if (isObject) list.set(TAG.attachMethod, integer(ATTACH_METHOD.file));
      }
      const values = await this.#values(list);
      whole.attachments.push({ values, object, embedded: embedded && (await this.message(embedded)) });
      this.faults.note(faults.first);
    }
    this.faults.note(item.faults.first);
    return whole;
  }

  /** A store keeps an OLE object as a compound file, and a `.msg` as a storage. One that does not open stays a file. */
  async #object(data: Data): Promise<Item[] | undefined> {
    const bytes = (await this.#hold(data)) ?? EMPTY;
    const list = async (): Promise<Item[]> => {
      const file = await CompoundFile.open(memoryAccess(bytes), this.#store.limits, this.#store.context.work);
      return itemsOfStorage(file, file.root, await file.children(file.root));
    };
    const items = await unlessFault(list());
    this.#count(items?.length ?? 0);
    return items;
  }

  async #hold(data: Data): Promise<Buffer | undefined> {
    const bytes = await bytesOf(this.#store, data, this.faults);
    this.#heldBytes += bytes?.length ?? 0;
    enforce(this.#store.limits, 'maxPartBytes', this.#heldBytes, 'the size of the properties of one message');
    return bytes;
  }

  async #values(list: PropertyList): Promise<Values> {
    const values: Values = new Map();
    this.#count(1);
    for (const [tag, { type, data: stored }] of list) {
      const isLeftOut = tag === ROW_TAG.id || tag === ROW_TAG.version || type === TYPE.object;
      const data = isLeftOut ? undefined : await this.#data(type, stored);
      if (data) values.set(tag, { type, data });
      this.#count(Array.isArray(data) ? data.length + 1 : 1);
    }
    return values;
  }

  async #data(type: number, data: Data): Promise<Value['data'] | undefined> {
    const store = this.#store;
    if (typeof data === 'number' && !LIST_TYPES.includes(type) && !FIXED_BYTES.has(type)) {
      const size = (await this.faults.tolerate(sizeOfData(store, data, this.faults))) ?? 0;
      // Its size is only a claim, and the tables of the file grow with it.
      store.charge(size);
      return { size, chunks: () => streamData(store, data) };
    }
    const bytes = await this.#hold(data);
    return bytes && LIST_TYPES.includes(type) ? itemsOf(bytes, this.faults) : bytes;
  }

  #count(pieces: number): void {
    this.#pieces += pieces;
    enforce(this.#store.limits, 'maxParts', this.#pieces, 'the number of pieces of one message');
  }
}

/** The message as a `.msg`. Nothing is read until it is asked for. */
export async function* asMsg(store: Store, item: MessageItem): AsyncGenerator<Buffer> {
  const collector = new MessageCollector(store);
  yield* writeMsg(await collector.message(item), await nameTableOf(store), collector.faults);
}
