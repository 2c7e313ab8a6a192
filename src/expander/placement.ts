import { fitted } from '../engine/names.js';
import type { Node } from '../engine/node.js';
import type { Leaf } from '../engine/steps.js';

/** Room for one more folder and a file. */
const RESERVED_BYTES = 2 * 256;

/** A folder on disk or in an archive. */
export interface Destination<Self> {
  readonly path: string;
  /** By owner and name. The owner tells apart folders of one name that must not be merged. */
  readonly subfolders: Map<string, Self>;
  newSubfolder(name: string): Self | Promise<Self>;
}

/** What is not all there, or not as it was sent, must not pass for the file. */
export function suffixOf({ info: { error }, feed }: Leaf): string {
  return error && (error.code === 'DAMAGED' || error.code === 'TRUNCATED' || feed.error) ? '.damaged' : '';
}

/** Finds the folder of each leaf, for `extract` and `pack` alike. Two containers of one name get a folder each. */
export class Placement<Folder extends Destination<Folder>> {
  readonly #top: Folder;
  readonly #longestPath: number;
  readonly #insides = new WeakMap<Node, Folder>();
  readonly #names = new WeakMap<Node, string>();
  #last: { node: Node; folder: Folder } | undefined;

  /** @param longestPath what would lie deeper stays higher up */
  constructor(top: Folder, longestPath: number) {
    this.#top = top;
    this.#longestPath = longestPath - RESERVED_BYTES;
  }

  async folderOf(node: Node): Promise<Folder> {
    const last = this.#last;
    if (last && last.node.parent === node.parent && last.node.storedFolders === node.storedFolders) return last.folder;
    let folder = node.parent ? await this.#inside(node.parent, node.takesPlace) : this.#top;
    for (const name of node.storedFolders.split('/').slice(0, -1)) folder = await this.#below(folder, name, '');
    this.#last = { node, folder };
    return folder;
  }

  /** Notes the name that a leaf was given, after which the folder of its children is called. */
  named(node: Node, name: string): void {
    if (node.info.isOpened) this.#names.set(node, name);
  }

  async #inside(container: Node, isReplaced: boolean): Promise<Folder> {
    let folder = this.#insides.get(container);
    if (folder) return folder;
    const { id, filename, isOpened } = container.info;
    folder = await this.folderOf(container);
    if (isOpened) folder = await this.#below(folder, fitted(this.#names.get(container) ?? filename, '.contents'), id);
    else if (!container.isTop && !isReplaced) folder = await this.#below(folder, filename, id);
    this.#insides.set(container, folder);
    return folder;
  }

  async #below(folder: Folder, name: string, owner: string): Promise<Folder> {
    if (Buffer.byteLength(folder.path) > this.#longestPath) return folder;
    const key = `${owner}/${name}`;
    const below = folder.subfolders.get(key) ?? (await folder.newSubfolder(name));
    folder.subfolders.set(key, below);
    return below;
  }
}
