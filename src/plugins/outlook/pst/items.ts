// What a message's nodes hold, before any long value is read.

import { Faults } from '../../../formats/faults.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, unsupported } from '../../../io/expand-error.js';
import { FIRST_NAMED_TAG, isNamed, type NameTable, NO_NAMES, readNameTable, tagIn } from '../named-tags.js';
import { Properties } from '../properties.js';
import { ATTACH_METHOD } from '../stored/values.js';
import { ENVELOPE_TAGS, TAG, TYPE } from '../tags.js';
import { STORE } from './header.js';
import {
  bytesOf,
  type Data,
  type Item,
  itemsOf,
  LIST_TYPES,
  missingValue,
  type PropertyList,
  ROW_TAG,
  readItem,
  rowsOf,
} from './property-lists.js';
import { kindOf, NODE_KIND, type Store, type StoreNode } from './store.js';

const NAME_MAP = 0x61;
const ATTACHMENT_TABLE = 0x671;
const RECIPIENT_TABLE = 0x692;
/** What holding a recipient costs, as so many bytes. */
const RECIPIENT_BYTES = 64;

export interface MessageItem extends Item {
  /** The lists of subnodes of itself and of the messages around it. */
  lineage: number[];
}

interface AttachmentItem extends Item {
  /** Missing if it is a link or a message. */
  data?: Data;
  isObject?: boolean;
  embedded?: MessageItem;
}

/** An item that belongs to no message, so that its faults are the store's. */
export async function storeItem(store: Store, id: number): Promise<(Item & { parent: number }) | undefined> {
  const node = await store.faults.tolerate(store.node(id));
  return node && { ...(await readItem(store, node, store.faults)), parent: node.parent };
}

const nameTables = new WeakMap<Store, NameTable>();

/** Without it a message loses only its named properties. */
export async function nameTableOf(store: Store): Promise<NameTable> {
  const known = nameTables.get(store);
  if (known) return known;
  const item = await storeItem(store, NAME_MAP);
  const table = await readNameTable((tag) => bytesOf(store, item?.list.get(tag)?.data ?? EMPTY, store.faults));
  nameTables.set(store, table);
  return table;
}

export async function readMessage(store: Store, node: StoreNode, around: number[] = []): Promise<MessageItem> {
  const item = await readItem(store, node, new Faults());
  const subject = item.list.get(TAG.subject);
  const bytes = subject && (await bytesOf(store, subject.data, item.faults));
  // A subject may open with a mark and the length of its `RE: `, one character each.
  const characterBytes = subject?.type === TYPE.unicode ? 2 : 1;
  if (subject && bytes && bytes.length >= characterBytes && bytes.readUIntLE(0, characterBytes) === 1)
    subject.data = bytes.subarray(2 * characterBytes);
  return { ...item, lineage: [...around, node.subnodes] };
}

export async function* recipientsOf(store: Store, item: Item): AsyncGenerator<PropertyList> {
  const { faults } = item;
  let size = 0;
  for await (const row of rowsOf(store, item, RECIPIENT_TABLE)) {
    size += RECIPIENT_BYTES;
    for (const [tag, value] of row) {
      if (!ENVELOPE_TAGS.has(tag) || size > store.limits.maxHeaderBytes) continue;
      const bytes = await bytesOf(store, value.data, faults);
      value.data = bytes;
      // Strings in UTF-16 take twice the bytes that they would in a header.
      size += (bytes?.length ?? 0) / 2;
    }
    if (size > store.limits.maxHeaderBytes)
      return faults.note(unsupported('a list of recipients that passes limits.maxHeaderBytes'));
    yield row;
  }
}

/** They are found among the subnodes, so that one which the message's table of them leaves out still arrives. */
export async function* attachmentsOf(store: Store, message: MessageItem): AsyncGenerator<AttachmentItem> {
  for (const node of message.subnodes.values()) {
    if (kindOf(node.id) !== NODE_KIND.attachment) continue;
    const item = await readItem(store, node, new Faults());
    yield { ...item, ...(await contentOf(store, item, message)) };
  }
  for await (const row of rowsOf(store, message, ATTACHMENT_TABLE)) {
    const id = row.get(ROW_TAG.id)?.data;
    if (Buffer.isBuffer(id) && id.length === 4 && !message.subnodes.has(id.readUInt32LE()))
      return message.faults.note(damaged(`a message in ${STORE} lists an attachment that it lacks`));
  }
}

async function contentOf(store: Store, item: Item, { lineage }: MessageItem): Promise<Partial<AttachmentItem>> {
  const { list, subnodes, faults } = item;
  const value = list.get(TAG.attachData);
  if (!value) return {};
  const { type, data } = value;
  if (data === undefined) faults.note(missingValue());
  if (type !== TYPE.object) return { data };
  // An object's value is the id of a subnode, and a size.
  if (!Buffer.isBuffer(data) || data.length < 4) return {};
  const node = subnodes.get(data.readUInt32LE());
  const method = list.get(TAG.attachMethod)?.data;
  const isMessage = Buffer.isBuffer(method)
    ? method[0] === ATTACH_METHOD.message
    : kindOf(node?.id ?? 0) === NODE_KIND.message;
  if (!node) faults.note(missingValue());
  else if (!isMessage) return { data: node.data, isObject: true };
  else if (lineage.includes(node.subnodes)) faults.note(damaged(`a message in ${STORE} holds itself`));
  else return { embedded: await readMessage(store, node, lineage) };
  return {};
}

/** Reads the values that names and envelopes are made from, and defers the others. */
export async function propertiesOf(
  store: Store,
  { list, faults }: Pick<Item, 'list' | 'faults'>,
  message?: Properties,
): Promise<Properties> {
  const properties = message?.child() ?? (await Properties.ofMessage(store.context));
  // Short values lie in the item's own blocks, so a fault in those is a fault in each.
  const itemFault = faults.first;
  const names =
    !message && [...list.keys()].some((tag) => tag >= FIRST_NAMED_TAG) ? await nameTableOf(store) : NO_NAMES;
  for (const [stored, { type, data }] of list) {
    const tag = tagIn(names, stored) ?? 0;
    async function read(own: Faults): Promise<Buffer | Buffer[] | undefined> {
      own.note(itemFault);
      const bytes = await bytesOf(store, data, own);
      if (!bytes || !LIST_TYPES.includes(type) || !isNamed(tag)) return bytes;
      store.spend(bytes.length / 4);
      return itemsOf(bytes, own);
    }
    properties.defer(tag, type, { read });
  }
  await properties.load(ENVELOPE_TAGS, faults);
  return properties;
}
