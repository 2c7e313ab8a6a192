import type { Context } from './entry.js';

/** The passwords for one container. They are asked for once, and the one that last worked is tried first. */
export class Keyring<Key> {
  /** The password that last opened something. */
  proven: Key | undefined;
  readonly #context: Context;
  readonly #spell: (passwords: string[]) => Key[] | Promise<Key[]>;
  #keys: Key[] | undefined;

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
}
