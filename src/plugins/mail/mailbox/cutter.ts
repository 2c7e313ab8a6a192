import type { ByteReader } from '../../../io/byte-reader.js';
import { KIB } from '../../../io/limits.js';
import type { Work } from '../../../io/work.js';

/** So many possible separators are tested in one `take`, so that the event loop can run in between. */
export const MOST_CANDIDATES = 2000;

/** Cuts a mailbox into its mails. `take` never waits: where input is short, `wanted` says how much to fetch. */
export abstract class Cutter {
  /** Whether the current mail has been taken to its end. */
  isAtEnd = false;
  /** How much the reader's buffer must hold before `take` can go on. */
  wanted = 4 * KIB;
  readonly reader: ByteReader;
  /** The byte that ends a line. */
  readonly newline: number;
  readonly #work: Work;

  constructor(reader: ByteReader, newline: number, work: Work) {
    this.reader = reader;
    this.newline = newline;
    this.#work = work;
  }

  /** Moves to the start of the next mail and gives its From line, which may be empty; `undefined` after the last mail. */
  abstract begin(): Promise<string | undefined>;
  /** What has arrived of the current mail and is sure to be part of it. */
  abstract take(): Buffer;

  charge(units: number): void {
    this.#work.spend(units, 'cutting a mailbox into mails');
  }
}
