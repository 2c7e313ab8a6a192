import { join, mkdir, open, rename, resolve, rm } from '#platform/files';
import { systemName } from '#platform/system';
import { ignore } from '../io/quiet.js';
import type { PartInfo } from '../plugins/contract.js';
import { Folder } from './folder.js';
import type { Leaf, Node } from './node.js';
import type { Info } from './options.js';
import { Description } from './part.js';
import type { Walk } from './walk.js';

/** A leaf, and where it was written. A flagged part without bytes has no file. */
export interface Extracted {
  part: PartInfo;
  file: string | undefined;
}

export interface ExtractInfo extends Info {
  /** Leaves that it refuses are not written, verified or returned. @default every leaf is written */
  select?: (part: PartInfo) => boolean;
}

/** The system's longest path, less room for one more folder and a file. */
const LONGEST_FOLDER_PATH = (systemName() === 'linux' ? 4095 : 1023) - 2 * 256;

/** Two containers of one name get a folder each. What would lie deeper than the system allows stays higher up. */
async function folderOf(leaf: Node, top: Folder): Promise<Folder> {
  const owners = new Map<number, string>();
  for (let node = leaf.parent; node && !node.isTop; node = node.parent) {
    if (leaf.folder.startsWith(`${node.info.path}/`)) owners.set(node.info.path.length, node.info.id);
  }
  let folder = top;
  let end = -1;
  for (const name of leaf.folder.split('/').slice(0, -1)) {
    if (Buffer.byteLength(folder.path) > LONGEST_FOLDER_PATH) break;
    end += name.length + 1;
    folder = await folder.subfolder(name, owners.get(end) ?? '');
  }
  return folder;
}

/** The bytes go to a temporary name, and get their own only when they are all there. */
async function write(leaf: Leaf, top: Folder, walk: Walk): Promise<string | undefined> {
  const { info, feed } = leaf;
  const isEmpty = (await feed.peek(1)).length === 0;
  if (isEmpty && info.error) return undefined;
  const folder = await folderOf(leaf.node, top);
  const temporary = join(folder.path, `.${crypto.randomUUID()}.partial`);
  const handle = await open(temporary, 'wx');
  let file: string | undefined;
  try {
    try {
      for await (const chunk of feed.chunks()) await handle.appendFile(chunk);
      // A time that the file system cannot hold is no reason to lose the file.
      if (info.modified) await handle.utimes(info.modified, info.modified).catch(ignore);
    } finally {
      await handle.close();
    }
    walk.verify(leaf);
    const isDamaged = info.error?.code === 'DAMAGED' || info.error?.code === 'TRUNCATED';
    file = await folder.reserve(info.filename, isDamaged ? '.damaged' : '');
    await rename(temporary, file);
    return file;
  } catch (error) {
    for (const path of file ? [temporary, file] : [temporary]) await rm(path, { force: true }).catch(ignore);
    throw error;
  }
}

/** Writes every leaf of a walk below `directory`. */
export async function extractAll(walk: Walk, directory: string, select: ExtractInfo['select']): Promise<Extracted[]> {
  // An input that cannot be read should leave no directory behind.
  let leaf = await walk.next();
  await mkdir(directory, { recursive: true });
  const top = await Folder.open(resolve(directory));
  const results: Extracted[] = [];
  for (; leaf; leaf = await walk.next()) {
    walk.verify(leaf);
    if (select && !select(leaf.info)) continue;
    const file = await write(leaf, top, walk);
    results.push({ part: new Description(leaf.info), file });
  }
  return results;
}
