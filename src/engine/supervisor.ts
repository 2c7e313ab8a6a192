import { ArgumentError } from '../io/argument-error.js';
import type { Supervisor } from '../io/backings/backing.js';
import { damaged, ExpandError, isFault } from '../io/expand-error.js';
import { LoadError } from '../io/lazy.js';
import type { Limits } from '../io/limits.js';
import { SpoolUsage } from '../io/spool.js';

/** How long an ending waits for a plugin that ignores its signal. */
const PATIENCE_MILLISECONDS = 1000;

interface Closable {
  close(): Promise<void>;
}

/** One listener for each signal, however many walks share it: Node warns at the eleventh. */
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const listeners = watchers.get(signal) ?? new Set();
  const notify = (): void => {
    for (const each of listeners) each();
  };
  if (!watchers.has(signal)) signal.addEventListener('abort', notify, { once: true });
  watchers.set(signal, listeners.add(listener));
  return () => listeners.delete(listener);
}

/** Holds the one reason for which a walk ends, so that it comes out unchanged whatever a plugin makes of it. */
export class WalkSupervisor implements Supervisor {
  readonly limits: Limits;
  readonly spools = new SpoolUsage();
  #ending: { reason: unknown } | undefined;
  #controller: AbortController | undefined;
  #forget: (() => void) | undefined;
  readonly #waiting = new Set<(reason: unknown) => void>();

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** For plugins. Few ask for it, so it is made when one does. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#ending) this.#controller.abort(this.#ending.reason);
    return this.#controller.signal;
  }

  /** Whether a signal can end the walk at any moment. */
  get canAbort(): boolean {
    return this.#forget !== undefined;
  }

  follow(signal: AbortSignal, onEnd: () => void): void {
    const abort = (): void => {
      this.end(signal.reason);
      onEnd();
    };
    if (signal.aborted) abort();
    else this.#forget = onAbort(signal, abort);
  }

  release(): void {
    this.#forget?.();
  }

  /** Gives the reason that counts: the first. */
  end(reason: unknown): unknown {
    if (!this.#ending) {
      this.#ending = { reason };
      this.#controller?.abort(reason);
      for (const reject of this.#waiting) reject(reason);
    }
    return this.#ending.reason;
  }

  /** Ends a walk that is not finished, and closes what it holds. Never rejects. */
  async abandon(held: Closable[]): Promise<void> {
    // This also rejects every read that is waiting, so that the plugins can stop.
    this.end(new DOMException('The walk has been left', 'AbortError'));
    const closed = Promise.all(held.map((each) => each.close()));
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise((resolve) => {
      timer = setTimeout(resolve, PATIENCE_MILLISECONDS);
      closed.then(resolve);
    });
    clearTimeout(timer);
  }

  check(): void {
    if (this.#ending) throw this.#ending.reason;
  }

  /** What a plugin's throw means for its container. Throws if it ends the walk instead. */
  faultOf(error: unknown, plugin: string): ExpandError {
    this.check();
    if (isFault(error)) return error;
    if (error instanceof ExpandError || error instanceof LoadError || error instanceof ArgumentError)
      throw this.end(error);
    return damaged(`the ${plugin} plugin failed (${error instanceof Error ? error.message : String(error)})`, error);
  }

  /** Settles as `work` does, or rejects when the walk ends. */
  race<T>(work: T | PromiseLike<T>, onError: (error: unknown) => unknown = (error) => error): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#ending) reject(this.#ending.reason);
      else this.#waiting.add(reject);
      Promise.resolve(work).then(
        (value) => {
          this.#waiting.delete(reject);
          resolve(value);
        },
        (error) => {
          this.#waiting.delete(reject);
          reject(onError(error));
        },
      );
    });
  }

  watch<T>(work: Promise<T>): Promise<T> {
    return this.race(work, (error) => this.end(error));
  }
}
