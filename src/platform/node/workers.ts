import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';

export interface Thread {
  postMessage(message: unknown): void;
  /** Until `unref`, it keeps the process alive. */
  ref(): void;
  unref(): void;
  terminate(): Promise<unknown>;
}

/** The worker's end of its line to the main thread. */
export interface Port<Incoming> {
  postMessage(message: unknown): void;
  on(event: 'message', listener: (message: Incoming) => void): void;
}

/** @param main runs in the worker, from its source text, with the package's exports, its compiled code and a `Port` */
export type StartThread = (
  main: (...args: never[]) => void,
  onMessage: (message: never) => void,
  onEnd: () => void,
) => Thread;

async function compile(loader: string): Promise<StartThread> {
  const { WebAssembly } = globalThis as unknown as { WebAssembly: { compile(code: Buffer): Promise<object> } };
  const module = await WebAssembly.compile(await readFile(join(dirname(loader), '7zz.wasm')));
  return (main, onMessage, onEnd) => {
    const source = `const { parentPort, workerData } = require('node:worker_threads');
      (${main})(require(workerData.loader), workerData.module, parentPort)`;
    const worker = new Worker(source, { eval: true, workerData: { loader, module }, execArgv: [], env: {} });
    worker.on('message', onMessage as (message: unknown) => void);
    worker.on('error', onEnd).on('exit', onEnd).unref();
    return worker;
  };
}

/** The way to run `7z-wasm` in a worker, or why it cannot run here. */
export function findSevenZip(): { compile(): Promise<StartThread> } | { refusal: string; cause?: unknown } {
  try {
    // In a CommonJS bundle `import.meta` is empty.
    const loader = createRequire(import.meta.url ?? __filename).resolve('7z-wasm');
    return { compile: () => compile(loader) };
  } catch (cause) {
    return { refusal: 'opening this archive needs an optional package; run "npm install 7z-wasm"', cause };
  }
}
