import { type Disk, sep } from '#platform/disk';
import { BoundedMap } from '../io/bounded-map.js';
import { breathe, overdue } from '../io/pacing.js';
import { Numbering } from './numbering.js';
import type { Destination } from './placement.js';

/** Listing a folder again costs little below this many names. */
const LEAST_REMEMBERED_NAMES = 256;
const MOST_REMEMBERED_FOLDERS = 64;

interface Listing {
  names: Set<string>;
  numbering: Numbering;
}

/**
 * The large folders that were last written to, so that many inputs into one folder cost linear time. A stale listing could
 * only change a number: it is the file system that refuses a name which is taken.
 */
const remembered = new BoundedMap<string, Listing & { stamp: string }>(MOST_REMEMBERED_FOLDERS);

/** What all the folders of one `extract` share. */
export interface Writing {
  disk: Disk;
  /** Called before each folder is made. */
  charge(): void;
  /** False once the file system has shown that it has no hard links. */
  canLink: boolean;
}

const listingOf = (names: string[]): Listing => ({ names: new Set(names), numbering: new Numbering(names) });
const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** A folder that is being written to. It gives out only names that nothing has, and follows no link. */
export class Folder implements Destination<Folder> {
  readonly path: string;
  readonly subfolders = new Map<string, Folder>();
  readonly #writing: Writing;
  readonly #listing: Listing;
  /** The paths of its subfolders, each of which has one owner. */
  readonly #owned = new Set<string>();

  private constructor(path: string, writing: Writing, listing: Listing) {
    this.path = path;
    this.#writing = writing;
    this.#listing = listing;
  }

  /** @param mayMake for the folder that `extract` was given, which is made if it is not there */
  static async open(path: string, writing: Writing, mayMake = false): Promise<Folder> {
    const known = remembered.get(path);
    remembered.delete(path);
    if (known && known.stamp === (await writing.disk.stampOf(path))) return new Folder(path, writing, known);
    if (mayMake) await writing.disk.makeFolder(path, true);
    return new Folder(path, writing, listingOf(await writing.disk.list(path)));
  }

  pathOf(name: string): string {
    return this.path.endsWith(sep) ? this.path + name : this.path + sep + name;
  }

  /** One that an earlier input has left is used again. */
  async newSubfolder(name: string): Promise<Folder> {
    const writing = this.#writing;
    const wanted = this.pathOf(name);
    const isReused = this.#listing.names.has(name) && !this.#owned.has(wanted) && (await writing.disk.isFolder(wanted));
    if (!isReused) writing.charge();
    const path = isReused ? wanted : await this.#claim(name, '', (free) => writing.disk.makeFolder(free));
    this.#owned.add(path);
    return isReused ? Folder.open(path, writing) : new Folder(path, writing, listingOf([]));
  }

  /** Moves a finished file in this folder to a free name, and gives its path. */
  publish(temporary: string, name: string, suffix: string): Promise<string> {
    const writing = this.#writing;
    const { disk } = writing;
    return this.#claim(name, suffix, async (path) => {
      // Unlike a rename, a link never replaces what is there.
      try {
        if (writing.canLink) await disk.link(temporary, path);
      } catch (error) {
        if (codeOf(error) === 'EEXIST') throw error;
        writing.canLink = false;
      }
      if (writing.canLink) return disk.remove(temporary);
      await disk.close(await disk.create(path));
      try {
        await disk.rename(temporary, path);
      } catch (error) {
        await disk.remove(path);
        throw error;
      }
    });
  }

  /** Call it once nothing more is written here or below. */
  async leave(): Promise<void> {
    for (const folder of this.subfolders.values()) await folder.leave();
    if (this.#listing.names.size < LEAST_REMEMBERED_NAMES) return;
    const stamp = await this.#writing.disk.stampOf(this.path);
    if (stamp) remembered.set(this.path, { ...this.#listing, stamp });
  }

  async #claim(wanted: string, suffix: string, create: (path: string) => unknown): Promise<string> {
    for (;;) {
      if (overdue()) await breathe();
      const name = this.#listing.numbering.claim(wanted, suffix);
      try {
        await create(this.pathOf(name));
        this.#listing.names.add(name);
        return this.pathOf(name);
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      }
    }
  }
}
