import { damaged } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { CompoundFile, Node } from './compound-file.js';
import { type Item, writeCompoundFile } from './compound-writer.js';

/**
 * What it takes to write a storage out as a file, since it has no bytes of its own.
 * @param top what the new file's root holds. Their items follow the root's, in this order.
 */
export async function itemsOfStorage(file: CompoundFile, storage: Node, top: Node[]): Promise<Item[]> {
  const nodes = [storage];
  const items: Item[] = [{ name: 'Root Entry', classId: storage.classId, size: 0, parent: 0 }];
  let total = 0;
  for (let parent = 0; parent < nodes.length; parent++) {
    if (nodes[parent].isStream) continue;
    for (const node of parent === 0 ? top : await file.children(nodes[parent])) {
      const item: Item = { name: node.name, classId: node.classId, size: node.isStream ? node.size : 0, parent };
      total += item.size;
      if (total > file.size) throw damaged('an embedded message or object is larger than the file that holds it');
      if (node.isStream) item.content = () => file.stream(node);
      nodes.push(node);
      items.push(item);
    }
    if (overdue()) await breathe();
  }
  return items;
}

/** A stream's bytes, or a storage as a compound file. */
export async function* contentOfNode(file: CompoundFile, node: Node): AsyncGenerator<Buffer> {
  yield* node.isStream
    ? file.stream(node)
    : writeCompoundFile(await itemsOfStorage(file, node, await file.children(node)));
}
