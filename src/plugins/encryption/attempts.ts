import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import type { Context } from '../context.js';

const COPY_SHARE = 0.75;
/** The start of each content key that has opened a message. */
const openedByWalk = new WeakMap<Work, Set<string>>();

const nameOf = (contentKey: Uint8Array): string => contentKey.subarray(0, 8).join();

/** The work of trying keys and passwords on one message. */
export class Attempts {
  readonly #context: Context;
  readonly #opened: Set<string>;
  #charged = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#opened = openedByWalk.get(context.work) ?? new Set();
    openedByWalk.set(context.work, this.#opened);
  }

  async charge(units: number): Promise<void> {
    this.#context.work.guess(units, 'trying keys and passwords');
    this.#charged += units;
    if (overdue()) await breathe();
    this.#context.signal?.throwIfAborted();
  }

  /** Whether a message under the same content key has been opened in this walk. */
  isCopy(contentKey: Uint8Array): boolean {
    return this.#opened.has(nameOf(contentKey));
  }

  /** Anyone can encrypt to a public key, and a thousand copies compress to nothing, so a copy still pays. */
  succeed(contentKey: Uint8Array, by: 'key' | 'password'): void {
    const { work } = this.#context;
    work.refund(this.#charged);
    if (by === 'key' && this.isCopy(contentKey))
      work.spend(this.#charged * COPY_SHARE, 'decrypting copies of one message');
    this.#opened.add(nameOf(contentKey));
  }
}
