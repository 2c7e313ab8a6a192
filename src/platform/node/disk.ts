import { now } from './timers.js';

export const { basename, resolve, sep } = process.getBuiltinModule('node:path');

const { promisify } = process.getBuiltinModule('node:util');
const fs = process.getBuiltinModule('node:fs');

/** A call that takes this long shows a disk on which waiting would hold up the event loop. */
const SLOW_MILLISECONDS = 20;
/** How many calls then go through the thread pool, before the disk is given another chance. */
const WARY_CALLS = 500;
/** For more, a write is worth the trip to the thread pool on any disk. */
const DIRECT_BYTES = 1 << 20;

type Maybe<T> = T | Promise<T>;

/**
 * The file operations of `extract`. On a local disk each takes microseconds, far less than a trip to the thread pool, so
 * they are made directly for as long as they stay quick.
 */
export class Disk {
  #waryCalls = 0;

  /** A new file, for writing. Fails if anything has that name. */
  create(path: string): Maybe<number> {
    return this.#call(fs.openSync, fs.open, path, 'wx');
  }

  write(file: number, bytes: Uint8Array): Maybe<void> {
    if (bytes.length > DIRECT_BYTES) this.#waryCalls++;
    return this.#call(fs.writeFileSync, fs.writeFile, file, bytes);
  }

  setTime(file: number, time: Date): Maybe<void> {
    return this.#call(fs.futimesSync, fs.futimes, file, time, time);
  }

  close(file: number): Maybe<void> {
    return this.#call(fs.closeSync, fs.close, file);
  }

  /** Gives a file a second name. Fails if anything has that name. */
  link(path: string, name: string): Maybe<void> {
    return this.#call(fs.linkSync, fs.link, path, name);
  }

  rename(path: string, name: string): Maybe<void> {
    return this.#call(fs.renameSync, fs.rename, path, name);
  }

  remove(path: string): Maybe<void> {
    return this.#call(fs.unlinkSync, fs.unlink, path);
  }

  makeFolder(path: string, recursive = false): Maybe<unknown> {
    return this.#call(fs.mkdirSync, fs.mkdir, path, { recursive });
  }

  list(path: string): Promise<string[]> {
    return fs.promises.readdir(path);
  }

  /** It follows no link. */
  async isFolder(path: string): Promise<boolean> {
    return (await this.#call(fs.lstatSync, fs.lstat, path, {}))?.isDirectory() ?? false;
  }

  /** Changes whenever a name in the folder comes or goes. A folder that is gone has none. */
  async stampOf(path: string): Promise<string | undefined> {
    try {
      const stats = await this.#call(fs.statSync, fs.stat, path, {});
      return `${stats?.ino} ${stats?.mtimeMs} ${stats?.ctimeMs}`;
    } catch {
      return undefined;
    }
  }

  #call<Args extends unknown[], T>(
    direct: (...args: Args) => T,
    pooled: (...args: never[]) => void,
    ...args: Args
  ): Maybe<T> {
    if (this.#waryCalls > 0) {
      this.#waryCalls--;
      return (promisify(pooled) as (...args: unknown[]) => Promise<T>)(...args);
    }
    const start = now();
    const result = direct(...args);
    if (now() - start > SLOW_MILLISECONDS) this.#waryCalls = WARY_CALLS;
    return result;
  }
}
