import type { Context } from './entry.js';

/** The passwords for one container. They are asked for once, and the one that last worked is tried first. */
export class Keyring<Key> {
  /** The password that last opened something. */
  proven: Key | undefined;
  readonly #context: Context;
  readonly #spell: (passwords: string[]) => Key[] | Promise<Key[]>;
  #keys: Key[] | undefined;
  #guessed = 0;

  /** @param spell gives the passwords in the forms that the format may have used */
  constructor(context: Context, spell: (passwords: string[]) => Key[] | Promise<Key[]>) {
    this.#context = context;
    this.#spell = spell;
  }

  /** In the order in which to try them. Call it only on meeting something locked, since it may ask a person. */
  async candidates(): Promise<Key[]> {
    this.#keys ??= await this.#spell(await this.#context.passwords());
    return this.proven === undefined ? this.#keys : [...new Set([this.proven, ...this.#keys])];
  }

  /** Charges the work of trying one. */
  guess(units: number): void {
    this.#guessed += units;
    this.#context.work.guess(units, 'trying passwords');
  }

  /** Notes that one has opened something, which pays for the guesses that led to it. */
  prove(key: Key): void {
    this.proven = key;
    this.#context.work.refund(this.#guessed);
    this.#guessed = 0;
  }
}
