import { dirname, join, readFile } from '#platform/files';
import { createRequire, on, WORKER_THREADS, Worker } from '#platform/workers';
import { asBuffer } from '../../../io/bytes.js';
import { damaged, ExpandError } from '../../../io/expand-error.js';
import { type Lazy, lazy } from '../../../io/lazy.js';
import { enforce, KIB, MIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { type Job, type Request, runInWorker } from './worker.js';

const BATCH_BYTES = 256 * KIB;
/** What 7-Zip needs beside a dictionary and a list of members. */
const BASE_MEMORY = 32 * MIB;

let compiled: Lazy<object> | undefined;

export async function loadPeer(): Promise<Pick<Job, 'loader' | 'module'>> {
  let loader: string;
  try {
    // In a CommonJS bundle `import.meta` is empty.
    loader = createRequire(import.meta.url ?? __filename).resolve('7z-wasm');
  } catch (cause) {
    throw new ExpandError('UNSUPPORTED', 'opening this archive needs an optional package; run "npm install 7z-wasm"', {
      cause,
    });
  }
  const { compile } = (globalThis as unknown as { WebAssembly: { compile(code: Buffer): Promise<object> } })
    .WebAssembly;
  compiled ??= lazy(() => readFile(join(dirname(loader), '7zz.wasm')).then(compile));
  return { loader, module: await compiled() };
}

/** Runs a 7-Zip command in a worker. Yields its messages by the line, one byte in each character, and any content. */
export async function* run(
  args: string[],
  access: RandomAccess,
  { limits, signal }: Context,
): AsyncGenerator<string | Buffer> {
  const shared = new SharedArrayBuffer(4 + BATCH_BYTES);
  const answer = new Int32Array(shared, 0, 1);
  const job: Job = {
    ...(await loadPeer()),
    args,
    size: access.size,
    maxMemory: BASE_MEMORY + limits.maxPartBytes,
    shared,
  };
  signal?.throwIfAborted();
  const worker = new Worker(`(${runInWorker})(require, require('${WORKER_THREADS}'))`, {
    eval: true,
    workerData: job,
    execArgv: [],
    env: {},
  });
  const reply = (value: number): void => {
    Atomics.store(answer, 0, value);
    Atomics.notify(answer, 0);
  };
  try {
    let line = '';
    for await (const [request] of on(worker, 'message', { signal, close: ['exit'] }) as AsyncIterable<[Request]>) {
      if (request.kind === 'read') {
        const bytes = await access.read(request.position, request.length);
        new Uint8Array(shared, 4).set(bytes);
        reply(bytes.length);
      } else if (request.kind === 'output') {
        reply(0);
        // While the consumer holds back, or has walked away, the worker must not keep the process alive.
        worker.unref();
        for (const item of request.items) {
          const lines = typeof item === 'string' ? (line + item).split('\n') : undefined;
          line = lines?.pop() ?? line;
          enforce(limits, 'maxHeaderBytes', line.length - KIB, "a member's metadata");
          yield* lines ?? [asBuffer(item as Uint8Array)];
        }
        worker.ref();
      } else if (request.outcome === 'done') return;
      else {
        enforce(
          limits,
          'maxPartBytes',
          request.outcome === 'memory' ? job.maxMemory : 0,
          "a decompressor's dictionary",
        );
        break;
      }
    }
    throw damaged('7-Zip could not read the archive to its end');
  } finally {
    await worker.terminate();
  }
}
