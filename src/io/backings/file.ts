import { open } from '#platform/files';
import { fromNodeStream } from '../chunk-stream.js';
import { ignore } from '../quiet.js';
import { fileAccess } from '../random-access.js';
import type { Backing, SeekingBacking, Supervisor } from './backing.js';
import { SeekableBacking } from './seekable.js';
import { StreamBacking } from './stream.js';

async function openFile(path: string | URL): Promise<Backing> {
  const file = await open(path, 'r');
  try {
    const stats = await file.stat();
    // A pipe cannot seek, and files such as those in /proc state no size.
    return stats.isFile() && stats.size > 0
      ? new SeekableBacking(fileAccess(file, stats.size))
      : new StreamBacking(fromNodeStream(file.createReadStream()));
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** A path. It is opened when it is first read, and only then shows whether it seeks. */
export class FileBacking implements Backing {
  readonly #path: string | URL;
  #opening: Promise<Backing> | undefined;
  #opened: Backing | undefined;

  constructor(path: string | URL) {
    this.#path = path;
  }

  get bytes(): Buffer | undefined {
    return this.#opened?.bytes;
  }

  get canSeek(): boolean {
    return this.#opened?.canSeek ?? false;
  }

  get isOpen(): boolean {
    return this.#opened?.isOpen ?? this.#opening !== undefined;
  }

  async peek(length: number, supervisor: Supervisor): Promise<Buffer> {
    return (this.#opened ?? (await this.#open(supervisor))).peek(length, supervisor);
  }

  async chunkAt(position: number, supervisor: Supervisor): Promise<Buffer> {
    return (this.#opened ?? (await this.#open(supervisor))).chunkAt(position, supervisor);
  }

  async toSeekable(supervisor: Supervisor): Promise<SeekingBacking> {
    return (this.#opened ?? (await this.#open(supervisor))).toSeekable(supervisor);
  }

  async drain(supervisor: Supervisor): Promise<void> {
    await this.#opened?.drain(supervisor);
  }

  /** It waits for a file that is still opening, as after an abort. */
  async close(): Promise<void> {
    await (await this.#opening?.catch(ignore))?.close();
  }

  async #open(supervisor: Supervisor): Promise<Backing> {
    supervisor.check();
    this.#opening ??= openFile(this.#path);
    this.#opened = await supervisor.watch(this.#opening);
    return this.#opened;
  }
}
