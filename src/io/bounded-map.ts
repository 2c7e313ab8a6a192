/** A cache whose keys a sender may choose. Past its capacity it forgets its oldest entry. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  readonly #capacity: number;
  /** A new iterator would first step over every slot that has been emptied. */
  #oldest: Iterator<Key> | undefined;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
  }

  override set(key: Key, value: Value): this {
    super.set(key, value);
    if (this.size <= this.#capacity) return this;
    this.#oldest ??= this.keys();
    this.delete(this.#oldest.next().value as Key);
    return this;
  }
}
