import { basename, Disk, resolve } from '#platform/disk';
import { systemName } from '#platform/system';
import { Description } from '../engine/part.js';
import type { Leaf } from '../engine/steps.js';
import type { Walk } from '../engine/walk.js';
import type { PartInfo } from '../plugins/contract.js';
import { Folder } from './folder.js';
import { nextLeaf } from './leaves.js';
import { Placement, suffixOf } from './placement.js';

/** A leaf, and where it was written. A flagged part without bytes has no file. */
export interface Extracted {
  part: PartInfo;
  file: string | undefined;
  /** How many bytes were written. */
  size: number;
}

/** Long enough that no two walks draw the same. */
const temporaryName = (): string =>
  `.${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}.partial`;

async function fill(file: number, { info, feed }: Leaf, disk: Disk): Promise<number> {
  let size = 0;
  try {
    for await (const chunk of feed.bytes ? [feed.bytes] : feed.chunks()) {
      await disk.write(file, chunk);
      size += chunk.length;
    }
    try {
      if (info.modified) await disk.setTime(file, info.modified);
    } catch {
      // A time that the file system cannot hold is no reason to lose the file.
    }
    return size;
  } finally {
    await disk.close(file);
  }
}

/** The bytes go to a temporary name, and get their own only when they are all there. */
async function write(leaf: Leaf, folder: Folder, temporary: string, disk: Disk, walk: Walk) {
  const descriptor = await disk.create(temporary);
  try {
    const size = await fill(descriptor, leaf, disk);
    walk.verify(leaf);
    return { file: await folder.publish(temporary, leaf.info.filename, suffixOf(leaf)), size };
  } catch (error) {
    try {
      await disk.remove(temporary);
    } catch {}
    throw error;
  }
}

/** Writes every leaf of a walk below `directory`. */
export async function extractAll(walk: Walk, directory: string): Promise<Extracted[]> {
  const disk = new Disk();
  const temporary = temporaryName();
  // An input that cannot be read should leave no directory behind.
  let leaf = await nextLeaf(walk);
  const charge = (): void => walk.scope.budget.addEntries(1);
  const top = await Folder.open(resolve(directory), { disk, charge, canLink: true }, true);
  const placement = new Placement(top, systemName() === 'linux' ? 4095 : 1023);
  const results: Extracted[] = [];
  for (; leaf; leaf = await nextLeaf(walk)) {
    walk.verify(leaf);
    const isEmpty = (leaf.feed.bytes ?? (await leaf.feed.peek(1))).length === 0;
    if (isEmpty && leaf.info.error) {
      results.push({ part: new Description(leaf.info), file: undefined, size: 0 });
      continue;
    }
    const folder = await placement.folderOf(leaf.node);
    const { file, size } = await write(leaf, folder, folder.pathOf(temporary), disk, walk);
    placement.named(leaf.node, basename(file));
    results.push({ part: new Description(leaf.info), file, size });
  }
  await top.leave();
  return results;
}
