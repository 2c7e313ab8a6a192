import { chargedOnce, WORK } from '../../../formats/seven-zip/command.js';
import { EMPTY } from '../../../io/bytes.js';
import { locked } from '../../../io/expand-error.js';
import { readRange } from '../../../io/random-access.js';
import type { Entry } from '../../contract.js';
import type { Extraction } from './extraction.js';
import { NO_PASSWORD, type Reading } from './input.js';
import type { Member } from './member.js';

/** How often each password may be tried anew. Every try decodes from the start. */
const TRIES_A_PASSWORD = 4;

/** A pass over an archive, which starts again with another password whenever a member needs one. */
export class Attempts {
  extraction: Extraction;
  /** How many members have come. */
  position = 0;
  readonly #reading: Reading;
  readonly #passwords: string[];
  readonly #open: (password: string) => Extraction;
  #password: string;
  #triesLeft: number;

  constructor(reading: Reading, passwords: string[], open: (password: string) => Extraction) {
    this.#reading = reading;
    this.#passwords = passwords;
    this.#open = open;
    this.#triesLeft = passwords.length * TRIES_A_PASSWORD;
    this.#password = reading.keyring.proven ?? passwords[0] ?? NO_PASSWORD;
    this.extraction = open(this.#password);
  }

  async next(): Promise<Member | undefined> {
    const member = await this.extraction.next();
    if (member) this.position++;
    return member;
  }

  /** A wrong password may show only at a member's end, so the member is held until then. */
  async *unlock(member: Member, fields: Omit<Entry, 'content'>): AsyncGenerator<Entry> {
    const { keyring, context } = this.#reading;
    const untried = this.#passwords.filter((password) => password !== this.#password);
    for (;;) {
      const held = await context.sourceOf(this.extraction.content()).seekable();
      try {
        const fault = this.extraction.faultOf(member, held.size);
        const isOnlyChoice = this.#password === keyring.proven && (untried.length === 0 || this.#triesLeft <= 0);
        if (!fault || isOnlyChoice || (fault.code !== 'DAMAGED' && this.#passwords.length > 0)) {
          if (!fault && held.size > 0) keyring.prove(this.#password);
          return yield { ...fields, content: chargedOnce(readRange(held, 0, held.size), context), error: fault };
        }
      } finally {
        await held.close();
      }
      const next = untried.shift();
      if (next === undefined || this.#triesLeft <= 0) break;
      this.#triesLeft--;
      await this.#restart(next);
    }
    yield { ...fields, content: EMPTY, error: locked('the member') };
    if (keyring.proven && keyring.proven !== this.#password) await this.#restart(keyring.proven);
  }

  async #restart(password: string): Promise<void> {
    // A command that is stopped midway takes its worker with it.
    this.#reading.keyring.guess(WORK.worker);
    await this.extraction.close();
    this.#password = password;
    this.extraction = this.#open(password);
    for (let passed = 0; passed < this.position; passed++) await this.extraction.next();
  }
}
