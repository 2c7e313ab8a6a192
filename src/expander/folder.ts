import { join, lstat, mkdir, open, readdir } from '#platform/files';
import { fitted, splitExtension } from './names.js';

/** Names that some file system would take for one another are one name. */
function folded(name: string): string {
  return name.normalize('NFC').toUpperCase().toLowerCase();
}

/** Whether creating worked; false if something has that name already. */
async function created(creating: Promise<unknown>): Promise<boolean> {
  try {
    await creating;
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

/** A folder that is being written to. It gives out only names that nothing has, and follows no link. */
export class Folder {
  readonly path: string;
  /** Folded names. */
  readonly #taken: Set<string>;
  /** Names that were there before, and may be folders to write into. */
  readonly #existing: Set<string>;
  /** For each name that was wanted twice, the number to try next, so that many of one name cost linear time. */
  readonly #numbers = new Map<string, number>();
  readonly #subfolders = new Map<string, Folder>();

  private constructor(path: string, existing: string[]) {
    this.path = path;
    this.#existing = new Set(existing);
    this.#taken = new Set(existing.map(folded));
  }

  static async open(path: string): Promise<Folder> {
    return new Folder(path, await readdir(path));
  }

  /** @param owner tells apart folders of one name that must not be merged */
  async subfolder(name: string, owner: string): Promise<Folder> {
    const key = `${owner}/${name}`;
    const folder =
      this.#subfolders.get(key) ?? (await this.#reuse(name)) ?? new Folder(await this.#claim(name, '', mkdir), []);
    this.#subfolders.set(key, folder);
    return folder;
  }

  /** Creates an empty file under a free name, and gives its path. */
  reserve(name: string, suffix: string): Promise<string> {
    return this.#claim(name, suffix, async (path) => (await open(path, 'wx')).close());
  }

  async #reuse(name: string): Promise<Folder | undefined> {
    const path = join(this.path, name);
    return this.#existing.delete(name) && (await lstat(path)).isDirectory() ? Folder.open(path) : undefined;
  }

  async #claim(wanted: string, suffix: string, create: (path: string) => Promise<unknown>): Promise<string> {
    const [stem, extension] = splitExtension(wanted);
    // Long names that differ only in what numbering cuts off share a count.
    const key = folded(fitted(stem, ` (1000000)${extension}${suffix}`));
    for (let number = 1; ; number = Math.max(number + 1, this.#numbers.get(key) ?? 0)) {
      const name = fitted(stem, `${number > 1 ? ` (${number})` : ''}${extension}${suffix}`);
      if (this.#taken.has(folded(name))) continue;
      this.#taken.add(folded(name));
      if (number > 1) this.#numbers.set(key, number + 1);
      if (await created(create(join(this.path, name)))) return join(this.path, name);
    }
  }
}
