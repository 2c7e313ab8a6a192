import { Faults } from '../../../formats/faults.js';
import { unlessFault } from '../../../io/expand-error.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { rereadable } from '../chunks.js';
import { describeMessage } from '../envelope.js';
import type { Attachment, Message } from '../message.js';
import { stepOf } from '../path-step.js';
import type { Properties } from '../properties.js';
import { storedEntry, storedMail } from '../readers.js';
import { BODY_TAGS } from '../tags.js';
import { sizeOfData, streamData } from './block-trees.js';
import { folderPaths } from './folders.js';
import { HEADER_BYTES, readHeader } from './header.js';
import { attachmentsOf, type MessageItem, propertiesOf, readMessage, recipientsOf } from './items.js';
import { kindOf, NODE_KIND, Store } from './store.js';
import { asMsg } from './whole-message.js';
import { windowed } from './windows.js';

const hasAttachments = ({ subnodes }: MessageItem): boolean =>
  [...subnodes.keys()].some((id) => kindOf(id) === NODE_KIND.attachment);
const hasBody = ({ list }: MessageItem): boolean => [...BODY_TAGS].some((tag) => list.has(tag));

async function* attachmentsIn(store: Store, item: MessageItem, message: Properties): AsyncGenerator<Attachment> {
  for await (const attachment of attachmentsOf(store, item)) {
    const { data, isObject, embedded, faults } = attachment;
    const properties = await propertiesOf(store, attachment, message);
    const error = faults.first;
    if (embedded) {
      const inner = await opened(store, embedded);
      const [stored, content] = [storedMail(inner), asMsg(store, embedded)];
      yield { properties, error, embeds: 'msg', stored, content, open: async () => inner };
    } else {
      const content = typeof data === 'number' ? rereadable(() => streamData(store, data)) : data;
      const size = typeof data === 'number' ? await unlessFault(sizeOfData(store, data, new Faults())) : data?.length;
      yield { properties, error, embeds: isObject ? 'ole' : undefined, content, size };
    }
  }
}

async function opened(store: Store, item: MessageItem, folder: string[] = []): Promise<Message> {
  const { faults } = item;
  const properties = await propertiesOf(store, item);
  const recipients: Properties[] = [];
  for await (const list of recipientsOf(store, item))
    recipients.push(await propertiesOf(store, { list, faults }, properties));
  const described = await describeMessage(properties, recipients, faults, store.context, folder);
  return { ...described, attachments: () => attachmentsIn(store, item, properties) };
}

/** Messages are taken from the index of nodes, not from the folders' lists, so each comes once and none is lost with a list. */
export async function* expandPst(source: Source, context: Context): AsyncGenerator<Entry> {
  const header = readHeader(await source.peek(HEADER_BYTES));
  source.expectSize(header.fileSize);
  const access = await source.seekable();
  try {
    const store = new Store(windowed(access), header, context);
    const pathOf = await folderPaths(store);
    for await (const node of store.nodes()) {
      const isSetting = kindOf(node.id) === NODE_KIND.hiddenMessage;
      if (!isSetting && kindOf(node.id) !== NODE_KIND.message) continue;
      const { path, isHidden } = await pathOf(node.parent);
      // Such a message has its position whatever it holds, so it need not be read.
      if (!isSetting && !isHidden && context.skips?.()) continue;
      const item = await readMessage(store, node);
      // Outlook keeps its views and rules as hidden messages. One is given only if there is something to read in it.
      const isWanted = hasAttachments(item) || (!isSetting && (!isHidden || hasBody(item)));
      const folder = [...(context.store?.folder ?? []), ...path];
      const steps = path.map((name) => `${stepOf(name, 'folder')}/`).join('');
      if (isWanted) yield storedEntry(steps, await opened(store, item, folder), asMsg(store, item));
      else {
        store.faults.note(item.faults.first);
        context.count({ entries: 1 });
      }
    }
    store.faults.throwFirst();
  } finally {
    await access.close();
  }
}
