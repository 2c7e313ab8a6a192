import { DEFAULT_LIMITS, enforce, type Limits, MIB } from './limits.js';

/** So much input earns `maxWork` once more: for all work, and for the guesses among it. */
const WORK_BYTES = 2 * MIB;
const GUESS_BYTES = 16 * MIB;
/** Guesses that opened something may take this many times what the others may. */
const REFUND_FACTOR = 8;

/**
 * One walk's budget for work whose amount the sender sets, and that yields few bytes or none. A unit is about a
 * microsecond of a present-day core. Each charge comes before its work, and throws `LIMIT` past `limits.maxWork`.
 */
export class Work {
  readonly #limits: Limits;
  readonly #allowance: number;
  readonly #input: { readonly consumed: number };
  #spent = 0;
  #guessed = 0;
  #refunded = 0;

  constructor(limits: Limits, input: { readonly consumed: number } = { consumed: 0 }) {
    this.#limits = limits;
    this.#allowance = limits.maxWork ?? DEFAULT_LIMITS.maxWork;
    this.#input = input;
  }

  /** @param what names the work in the error, as in `'parsing XML'` */
  spend(units: number, what: string): void {
    this.#spent += units;
    this.#enforce(this.#spent / this.#scale(WORK_BYTES), what);
  }

  /** For trying a password or a key. */
  guess(units: number, what: string): void {
    this.#guessed += units;
    this.#enforce(this.#guessed / this.#scale(GUESS_BYTES), what);
    this.spend(units, what);
  }

  /** Whether a guess that nobody asked for, such as a default password, would leave half the allowance for the others. */
  hasRoomToGuess(units: number): boolean {
    return (this.#guessed + units) / this.#scale(GUESS_BYTES) <= this.#allowance / 2;
  }

  /** Gives back what was charged for guesses, once a secret of the caller's has opened the content. */
  refund(units: number): void {
    const room = this.#allowance * REFUND_FACTOR * this.#scale(GUESS_BYTES) - this.#refunded;
    const given = Math.min(units, this.#guessed, room);
    this.#refunded += given;
    this.#guessed -= given;
    this.#spent -= given;
  }

  #scale(bytesPerAllowance: number): number {
    return Math.max(1, this.#input.consumed / bytesPerAllowance);
  }

  #enforce(units: number, what: string): void {
    if (units > this.#allowance) enforce(this.#limits, 'maxWork', units, `the work of ${what}`);
  }
}
