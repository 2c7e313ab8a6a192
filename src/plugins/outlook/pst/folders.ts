import { BoundedMap } from '../../../io/bounded-map.js';
import { damaged } from '../../../io/expand-error.js';
import { TAG } from '../tags.js';
import { STORE } from './header.js';
import { propertiesOf, readItem } from './items.js';
import { kindOf, NODE_KIND, type Store } from './store.js';

const MESSAGE_STORE = 0x21;
const ROOT_FOLDER = 0x122;
/** Names the folder whose children Outlook shows. It ends with that folder's id. */
const TOP_FOLDER = { tag: 0x35e0, bytes: 24, nameInOst: 'IPM_SUBTREE' };
const MOST_REMEMBERED = 4096;
const DEEPEST = 100;
const LONGEST_NAME = 255;

interface Folder {
  name: string;
  parent: number;
}

/** The paths of a store's folders, as Outlook shows them. */
export class Folders {
  readonly #store: Store;
  readonly #top: number | undefined;
  readonly #remembered = new BoundedMap<number, Folder | undefined>(MOST_REMEMBERED);

  private constructor(store: Store, top: number | undefined) {
    this.#store = store;
    this.#top = top;
  }

  static async of(store: Store): Promise<Folders> {
    const node = await store.faults.tolerate(store.node(MESSAGE_STORE));
    const top = node && (await readItem(store, node, store.faults)).list.get(TOP_FOLDER.tag)?.data;
    const isSound = Buffer.isBuffer(top) && top.length === TOP_FOLDER.bytes;
    return new Folders(store, isSound ? top.readUInt32LE(TOP_FOLDER.bytes - 4) : undefined);
  }

  /** The names of a folder and those around it, outermost first. Outlook hides what lies beside the top folder. */
  async pathOf(folderId: number): Promise<{ path: string[]; isHidden: boolean }> {
    const seen = new Set<number>();
    const path: string[] = [];
    let id = folderId;
    while (id !== this.#top && id !== ROOT_FOLDER && seen.size < DEEPEST) {
      if (seen.has(id)) {
        this.#store.faults.note(damaged(`a folder of ${STORE} lies inside itself`));
        break;
      }
      seen.add(id);
      const folder = this.#remembered.has(id) ? this.#remembered.get(id) : await this.#read(id);
      if (!folder || folder.name === TOP_FOLDER.nameInOst) break;
      path.unshift(folder.name);
      id = folder.parent;
    }
    return { path, isHidden: id === ROOT_FOLDER && this.#top !== undefined && id !== this.#top };
  }

  async #read(id: number): Promise<Folder | undefined> {
    const store = this.#store;
    const node = kindOf(id) === NODE_KIND.folder ? await store.faults.tolerate(store.node(id)) : undefined;
    const properties = node && (await propertiesOf(store, await readItem(store, node, store.faults)));
    const folder = node && {
      name: properties?.text(TAG.displayName)?.slice(0, LONGEST_NAME) ?? 'folder',
      parent: node.parent,
    };
    this.#remembered.set(id, folder);
    return folder;
  }
}
