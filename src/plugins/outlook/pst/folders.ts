import { BoundedMap } from '../../../io/bounded-map.js';
import { damaged } from '../../../io/expand-error.js';
import { TAG } from '../tags.js';
import { STORE } from './header.js';
import { propertiesOf, storeItem } from './items.js';
import { kindOf, NODE_KIND, type Store } from './store.js';

const MESSAGE_STORE = 0x21;
const ROOT_FOLDER = 0x122;
/** Names the folder whose children Outlook shows. It ends with that folder's id. */
const TOP_FOLDER = { tag: 0x35e0, bytes: 24, nameInOst: 'IPM_SUBTREE' };
const MOST_REMEMBERED = 4096;
const DEEPEST = 100;
const LONGEST_NAME = 255;

/** The names of a folder and those around it, outermost first. Outlook hides what lies beside the top folder. */
type PathOf = (folderId: number) => Promise<{ path: string[]; isHidden: boolean }>;

async function readFolder(store: Store, id: number): Promise<{ name: string; parent: number } | undefined> {
  const item = kindOf(id) === NODE_KIND.folder ? await storeItem(store, id) : undefined;
  if (!item) return undefined;
  const name = (await propertiesOf(store, item)).text(TAG.displayName);
  return { name: name?.slice(0, LONGEST_NAME) ?? 'folder', parent: item.parent };
}

/** The paths of a store's folders, as Outlook shows them. */
export async function folderPaths(store: Store): Promise<PathOf> {
  const stated = (await storeItem(store, MESSAGE_STORE))?.list.get(TOP_FOLDER.tag)?.data;
  const isSound = Buffer.isBuffer(stated) && stated.length === TOP_FOLDER.bytes;
  const top = isSound ? stated.readUInt32LE(TOP_FOLDER.bytes - 4) : undefined;
  const remembered = new BoundedMap<number, ReturnType<typeof readFolder>>(MOST_REMEMBERED);
  return async (folderId) => {
    const seen = new Set<number>();
    const path: string[] = [];
    let id = folderId;
    while (id !== top && id !== ROOT_FOLDER && seen.size < DEEPEST) {
      if (seen.has(id)) {
        store.faults.note(damaged(`a folder of ${STORE} lies inside itself`));
        break;
      }
      seen.add(id);
      if (!remembered.has(id)) remembered.set(id, readFolder(store, id));
      const folder = await remembered.get(id);
      if (!folder || folder.name === TOP_FOLDER.nameInOst) break;
      path.unshift(folder.name);
      id = folder.parent;
    }
    return { path, isHidden: id === ROOT_FOLDER && top !== undefined && id !== top };
  };
}
