import type { Walk } from '../../engine/walk.js';
import type { Feed } from '../../io/feed.js';
import { nextLeaf } from '../leaves.js';
import { Numbering } from '../numbering.js';
import { type Destination, Placement, suffixOf } from '../placement.js';

/** So that the archive can be unpacked on any system. */
const LONGEST_PATH = 1023;

export interface PackedFile {
  path: string;
  size: number;
  type: string;
  modified: Date | undefined;
  feed: Feed;
}

interface PackedFolder extends Destination<PackedFolder> {
  readonly numbering: Numbering;
}

/** @param path ends with a slash, unless it is the top */
function folderAt(path: string, walk: Walk): PackedFolder {
  const numbering = new Numbering();
  function newSubfolder(name: string): PackedFolder {
    walk.scope.budget.addEntries(1);
    return folderAt(`${path}${numbering.claim(name)}/`, walk);
  }
  return { path, numbering, subfolders: new Map(), newSubfolder };
}

/** The leaves under the names that `extract` would give them. Each is held first, since its name tells of damage. */
export async function* packedFiles(walk: Walk): AsyncGenerator<PackedFile> {
  const placement = new Placement(folderAt('', walk), LONGEST_PATH);
  for (let leaf = await nextLeaf(walk); leaf; leaf = await nextLeaf(walk)) {
    const { node, info, feed } = leaf;
    walk.verify(leaf);
    const { size } = await feed.seekable();
    walk.verify(leaf);
    if (size === 0 && info.error) continue;
    const folder = await placement.folderOf(node);
    const name = folder.numbering.claim(info.filename, suffixOf(leaf));
    placement.named(node, name);
    yield { path: folder.path + name, size, type: info.type, modified: info.modified, feed };
  }
}

/** A time that the format cannot hold becomes the nearest one that it can. */
export function clamped(time: Date | undefined, earliest: Date, latest: Date): Date {
  return new Date(Math.min(Math.max(time?.getTime() ?? Date.now(), earliest.getTime()), latest.getTime()));
}
