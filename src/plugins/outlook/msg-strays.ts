import { contentOfNode } from '../../formats/compound/compound-copy.js';
import type { CompoundFile, Node } from '../../formats/compound/compound-file.js';
import { isPadding } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Entry } from '../contract.js';

// What a .msg may hold without a part or a flag:
// - properties other than the bodies and an attachment's data, which describe the mail and are no files;
// - the table of named properties, and OLE's own streams, whose names start with a control character;
// - what Outlook and Office keep there for themselves: a form's side properties, and the store of custom XML;
// - free sectors and the slack of used ones, where Outlook leaves old bytes that no reader shows.

const PROPERTIES = /^(__substg1\.0_[0-9a-f]{8}|__properties_version1\.0$|[^ -\uffff])/i;
const OFFICE_BOOKKEEPING = /^(Olk\d+SideProps(_\w+)?|MsoDataStore)$/i;
const STORAGES = /^__(nameid|recip|attach)_/i;
const CONTENT = /^__substg1\.0_(1000|1009|1013|3701)/i;
/** A storage of a message, or a property of its envelope or body. */
const OF_MESSAGE = /^__(nameid|recip|attach)_|^__substg1\.0_(00[1-7]|0c1[9a-f]|0e0[2-4]|10[0-4]|5d0)/i;
const ZIP_END_BYTES = 65 * KIB;
const SECTOR_BYTES = 512;

/** What a storage holds that is no part of a message. */
export function straysAmong(nodes: Node[], isTop: boolean): Node[] {
  return nodes.filter(({ name, isStream, size }) => {
    if (OFFICE_BOOKKEEPING.test(name)) return false;
    return isStream ? size > 0 && !PROPERTIES.test(name) : !(isTop && STORAGES.test(name));
  });
}

export function strayEntry(file: CompoundFile, node: Node): Entry {
  return {
    content: contentOfNode(file, node),
    filename: node.name.startsWith('__') ? undefined : node.name,
    statedSize: node.isStream ? node.size : undefined,
  };
}

/** Free sectors at the end are whole ones. What has another length, or ends as a zip does, was added to the file. */
async function hasAppendix(file: CompoundFile, access: RandomAccess): Promise<boolean> {
  const start = Math.max(file.end, access.size - ZIP_END_BYTES);
  const tail = await access.read(start, access.size - start);
  const odd = tail.subarray(Math.max(0, tail.length - (access.size % SECTOR_BYTES)));
  return tail.includes('PK\x05\x06') || !odd.every(isPadding);
}

/**
 * What is at the top of a message. A cut may take the links to entries that are still there. A group of those joins the
 * top if it is plainly a message's, and repeats no name. The rest are `detached`.
 */
export async function topOf(file: CompoundFile): Promise<{ top: Node[]; detached: Node[][] }> {
  const groups = [await file.children(file.root)];
  const names = new Set(groups[0].map(({ name }) => name));
  const detached: Node[][] = [];
  for (const group of await file.detached()) {
    const isTop = group.some(({ name }) => OF_MESSAGE.test(name)) && !group.some(({ name }) => names.has(name));
    (isTop ? groups : detached).push(group);
    if (isTop) for (const { name } of group) names.add(name);
  }
  return { top: groups.flat(), detached };
}

/** Content that the directory has lost, and what follows the compound file. */
export async function* straysOfFile(file: CompoundFile, access: RandomAccess, detached: Node[]): AsyncGenerator<Entry> {
  for (const nodes of [detached, file.orphans()]) {
    for await (const node of nodes) {
      if (CONTENT.test(node.name) || straysAmong([node], true).length > 0)
        yield { ...strayEntry(file, node), error: file.fault("the Outlook message's directory has lost this content") };
    }
  }
  if (access.size > file.end && (await hasAppendix(file, access)))
    yield { content: readRange(access, file.end, access.size - file.end) };
}
