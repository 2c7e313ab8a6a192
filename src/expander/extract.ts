import { basename, Disk, resolve } from '#platform/disk';
import { systemName } from '#platform/system';
import type { PartInfo } from '../plugins/contract.js';
import { Folder } from './folder.js';
import type { Leaf } from './node.js';
import type { ExtractInfo } from './options.js';
import { Description } from './part.js';
import { Placement, suffixOf } from './placement.js';
import type { Walk } from './walk.js';

/** A leaf, and where it was written. A flagged part without bytes has no file. */
export interface Extracted {
  part: PartInfo;
  file: string | undefined;
}

/** Long enough that no two walks draw the same. */
const temporaryName = (): string =>
  `.${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}.partial`;

async function fill(file: number, { info, feed }: Leaf, disk: Disk): Promise<void> {
  try {
    if (feed.bytes) await disk.write(file, feed.bytes);
    else for await (const chunk of feed.chunks()) await disk.write(file, chunk);
    try {
      if (info.modified) await disk.setTime(file, info.modified);
    } catch {
      // A time that the file system cannot hold is no reason to lose the file.
    }
  } finally {
    await disk.close(file);
  }
}

/** The bytes go to a temporary name, and get their own only when they are all there. */
async function write(leaf: Leaf, folder: Folder, temporary: string, disk: Disk, walk: Walk): Promise<string> {
  const file = await disk.create(temporary);
  try {
    await fill(file, leaf, disk);
    walk.verify(leaf);
    return await folder.publish(temporary, leaf.info.filename, suffixOf(leaf));
  } catch (error) {
    try {
      await disk.remove(temporary);
    } catch {}
    throw error;
  }
}

/** Writes every leaf of a walk below `directory`. */
export async function extractAll(walk: Walk, directory: string, select: ExtractInfo['select']): Promise<Extracted[]> {
  const disk = new Disk();
  const temporary = temporaryName();
  // An input that cannot be read should leave no directory behind.
  let leaf = await walk.next();
  await disk.makeFolder(directory, true);
  const top = await Folder.open(resolve(directory), { disk, charge: () => walk.count(1), canLink: true });
  const placement = new Placement(top, systemName() === 'linux' ? 4095 : 1023);
  const results: Extracted[] = [];
  for (; leaf; leaf = await walk.next()) {
    walk.verify(leaf);
    if (select && !select(leaf.info)) continue;
    const isEmpty = (leaf.feed.bytes ?? (await leaf.feed.peek(1))).length === 0;
    let file: string | undefined;
    if (!isEmpty || !leaf.info.error) {
      const folder = await placement.folderOf(leaf.node);
      file = await write(leaf, folder, folder.pathOf(temporary), disk, walk);
      if (leaf.info.isOpened) placement.named(leaf.node, basename(file));
    }
    results.push({ part: new Description(leaf.info), file });
  }
  await top.leave();
  return results;
}
