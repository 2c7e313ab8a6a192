import { findSevenZip, type SevenZipPeer, type Thread } from '#platform/workers';
import { needsPackage } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { type Command, type Job, type Request, serveCommands } from './worker.js';

const BATCH_BYTES = 256 * KIB;
const LOST: Request = { kind: 'exit', items: [], outcome: 'crashed', memory: Number.POSITIVE_INFINITY, work: 0 };

let peer: SevenZipPeer | undefined;

/** Throws `UNSUPPORTED` where the peer cannot run. */
export function requirePeer(): SevenZipPeer {
  const found = peer ?? findSevenZip();
  if ('refusal' in found) throw needsPackage(found.refusal, found.cause);
  peer = found;
  return found;
}

/** A worker that runs one command at a time. It keeps the process alive only while someone waits for it. */
export class Runner {
  readonly #shared = new SharedArrayBuffer(4 + BATCH_BYTES);
  /** Where input is put for it. */
  readonly input = new Uint8Array(this.#shared, 4);
  isLost = false;
  readonly #thread: Thread;
  #lastWalk: object | undefined;
  /** It waits for the answer to each request, so there is never more than one. */
  #request: Request | undefined;
  #wake: (() => void) | undefined;

  constructor() {
    const receive = (request: Request): void => {
      this.#request = request;
      this.#wake?.();
    };
    this.#thread = requirePeer().start(serveCommands, receive, () => {
      this.isLost = true;
      this.#wake?.();
    });
  }

  /** @param walk any object that only one walk has */
  async begin(command: Command, walk: object): Promise<void> {
    const isNewWalk = walk !== (this.#lastWalk ?? walk);
    // The first worker starts while this waits.
    const { compile, counter } = requirePeer();
    const module = await compile();
    this.#lastWalk = walk;
    this.#thread.postMessage({ ...command, module, counter, shared: this.#shared, isNewWalk } satisfies Job);
  }

  async next(signal: AbortSignal | undefined): Promise<Request> {
    if (!this.#request && !this.isLost && !signal?.aborted) {
      let wake = (): void => {};
      const woken = new Promise<void>((resolve) => {
        wake = this.#wake = resolve;
      });
      signal?.addEventListener('abort', wake);
      this.#thread.ref();
      await woken;
      this.#thread.unref();
      signal?.removeEventListener('abort', wake);
    }
    signal?.throwIfAborted();
    const request = this.#request ?? LOST;
    this.#request = undefined;
    return request;
  }

  reply(value: number): void {
    const answer = new Int32Array(this.#shared, 0, 1);
    Atomics.store(answer, 0, value);
    Atomics.notify(answer, 0);
  }

  async close(): Promise<void> {
    await this.#thread.terminate();
  }
}
