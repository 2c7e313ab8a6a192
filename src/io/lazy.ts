import { checkCanImport } from '#platform/system';

/** Some of the library's own code could not be loaded. It ends the walk, since the input is not to blame. */
export class LoadError extends Error {
  constructor(cause: unknown) {
    super(`mime-expander could not load a part of itself: ${cause instanceof Error ? cause.message : cause}`, {
      cause,
    });
  }
}

/** Gives the loaded value itself once it has one, so that a hot path need not wait. */
export type Lazy<T> = () => T | Promise<T>;

/** Code that is loaded when it is first needed. Only success is remembered, so a failure is tried again. */
export function lazy<T extends object>(load: () => Promise<T>): Lazy<T> {
  let loaded: T | undefined;
  async function attempt(): Promise<T> {
    try {
      checkCanImport();
      loaded = await load();
      return loaded;
    } catch (cause) {
      throw cause instanceof LoadError ? cause : new LoadError(cause);
    }
  }
  return () => loaded ?? attempt();
}

/** Goes on at once if `value` is there already. */
export function andThen<T, U>(value: T | Promise<T>, next: (value: T) => U | Promise<U>): U | Promise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}
