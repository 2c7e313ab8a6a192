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

class PackedFolder implements Destination<PackedFolder> {
  /** With a slash at the end, unless it is the top. */
  readonly path: string;
  readonly numbering = new Numbering();
  readonly #subfolders = new Map<string, PackedFolder>();
  readonly #walk: Walk;

  constructor(path: string, walk: Walk) {
    this.path = path;
    this.#walk = walk;
  }

  subfolder(name: string, owner: string): PackedFolder {
    const key = `${owner}/${name}`;
    let folder = this.#subfolders.get(key);
    if (folder) return folder;
    this.#walk.scope.budget.addEntries(1);
    folder = new PackedFolder(`${this.path}${this.numbering.claim(name)}/`, this.#walk);
    this.#subfolders.set(key, folder);
    return folder;
  }
}

/** The leaves under the names that `extract` would give them. Each is held first, since its name tells of damage. */
export async function* packedFiles(walk: Walk): AsyncGenerator<PackedFile> {
  const placement = new Placement(new PackedFolder('', walk), LONGEST_PATH);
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
