import { findSevenZip, type StartThread, type Thread } from '#platform/workers';
import { ExpandError } from '../../../io/expand-error.js';
import { type Lazy, lazy } from '../../../io/lazy.js';
import { KIB } from '../../../io/limits.js';
import { type Job, type Request, serveCommands } from './worker.js';

const BATCH_BYTES = 256 * KIB;
const LOST: Request = { kind: 'exit', items: [], outcome: 'crashed', memory: Number.POSITIVE_INFINITY };

let compiled: Lazy<StartThread> | undefined;

/** Throws `UNSUPPORTED` where the peer cannot run. */
export async function loadPeer(): Promise<StartThread> {
  if (!compiled) {
    const peer = findSevenZip();
    if ('refusal' in peer) throw new ExpandError('UNSUPPORTED', peer.refusal, { cause: peer.cause });
    compiled = lazy(peer.compile);
  }
  return compiled();
}

/** A worker that runs one command at a time. It keeps the process alive only while someone waits for it. */
export class Runner {
  readonly #shared = new SharedArrayBuffer(4 + BATCH_BYTES);
  /** Where input is put for it. */
  readonly input = new Uint8Array(this.#shared, 4);
  readonly #thread: Thread;
  /** It waits for the answer to each request, so there is never more than one. */
  #request: Request | undefined;
  #isLost = false;
  #wake: (() => void) | undefined;

  constructor(start: StartThread) {
    const receive = (request: Request): void => {
      this.#request = request;
      this.#wake?.();
    };
    this.#thread = start(serveCommands, receive, () => {
      this.#isLost = true;
      this.#wake?.();
    });
  }

  begin(job: Omit<Job, 'shared'>): void {
    this.#thread.postMessage({ ...job, shared: this.#shared });
  }

  async next(signal: AbortSignal | undefined): Promise<Request> {
    if (!this.#request && !this.#isLost && !signal?.aborted) {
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

/** The workers of one walk. Starting one costs many times what a command does, so one is kept between commands. */
export class Runners {
  /** How many are in the middle of a command. */
  busy = 0;
  #idle: Runner | undefined;
  #isClosed = false;

  take(start: StartThread): Runner {
    const runner = this.#idle ?? new Runner(start);
    this.#idle = undefined;
    this.busy++;
    return runner;
  }

  async giveBack(runner: Runner, isReusable: boolean): Promise<void> {
    this.busy--;
    if (isReusable && !this.#idle && !this.#isClosed) this.#idle = runner;
    else await runner.close();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#idle?.close();
  }
}
