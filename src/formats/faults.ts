import { type ExpandError, faultOf } from '../io/expand-error.js';

/** The first thing that went wrong with something whose reading goes on. */
export class Faults {
  first: ExpandError | undefined;

  note(fault: ExpandError | undefined): void {
    this.first ??= fault;
  }

  /** `undefined` if the work ends in a fault. */
  async tolerate<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      return await work;
    } catch (error) {
      this.note(faultOf(error));
      return undefined;
    }
  }

  /** The items before the first fault. */
  async *until<T>(items: AsyncIterable<T> | Iterable<T>): AsyncGenerator<T> {
    try {
      yield* items;
    } catch (error) {
      this.note(faultOf(error));
    }
  }

  throwFirst(): void {
    if (this.first) throw this.first;
  }
}
