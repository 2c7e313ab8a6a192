import { lstatSync } from 'node:fs';
import { join } from 'node:path';

/** Gives each input a folder that no other input of the run has. */
export class InputFolders {
  readonly #output: string | undefined;
  /** The last number given to each path, in lower case. */
  readonly #numbers = new Map<string, number>();

  /** @param output the folder on disk, if they lie in one */
  constructor(output?: string) {
    this.#output = output;
  }

  claim(folder: string[]): string[] {
    if (folder.length === 0) return folder;
    const key = folder.join('/').toLowerCase();
    const number = (this.#numbers.get(key) ?? 0) + 1;
    this.#numbers.set(key, number);
    if (number === 1 && !this.#isInTheWay(folder)) return folder;
    const name = folder[folder.length - 1];
    return this.claim([...folder.slice(0, -1), `${name} (${Math.max(number, 2)})`]);
  }

  /** A link counts, since following it would write outside the output. */
  #isInTheWay(folder: string[]): boolean {
    if (this.#output === undefined) return false;
    return lstatSync(join(this.#output, ...folder), { throwIfNoEntry: false })?.isDirectory() === false;
  }
}
