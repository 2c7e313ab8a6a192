import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import type { Context } from '../context.js';

const COPY_SHARE = 0.75;
/** The start of each content key that has opened a message, and the password that last did. */
const openedByWalk = new WeakMap<Work, { keys: Set<string>; password?: string }>();

const nameOf = (contentKey: Uint8Array): string => contentKey.subarray(0, 8).join();

/** The work of trying keys and passwords on one message. */
export class Attempts {
  readonly #context: Context;
  readonly #opened;
  #charged = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#opened = openedByWalk.get(context.work) ?? { keys: new Set<string>() };
    openedByWalk.set(context.work, this.#opened);
  }

  async charge(units: number): Promise<void> {
    this.#context.work.guess(units, 'trying keys and passwords');
    this.#charged += units;
    if (overdue()) await breathe();
    this.#context.signal?.throwIfAborted();
  }

  /** The one that last opened a message comes first, since each try is slow. */
  async passwords(): Promise<string[]> {
    const { password } = this.#opened;
    return (await this.#context.passwords()).toSorted((a, b) => Number(b === password) - Number(a === password));
  }

  /** Whether a message under the same content key has been opened in this walk. */
  isCopy(contentKey: Uint8Array): boolean {
    return this.#opened.keys.has(nameOf(contentKey));
  }

  /** Anyone can encrypt to a public key, and a thousand copies compress to nothing, so a copy still pays. */
  succeed(contentKey: Uint8Array, password?: string): void {
    const { work } = this.#context;
    work.refund(this.#charged);
    if (password !== undefined) this.#opened.password = password;
    else if (this.isCopy(contentKey)) work.spend(this.#charged * COPY_SHARE, 'decrypting copies of one message');
    this.#opened.keys.add(nameOf(contentKey));
  }
}
