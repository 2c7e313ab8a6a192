import { readFile } from 'node:fs/promises';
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

/** The package `7z-wasm`. */
export interface SevenZipPeer {
  readWasm(): Promise<Uint8Array>;
  /** @param main runs in a new worker, from its source text, with the package's exports and a `Port` */
  start(main: (...args: never[]) => void, onMessage: (message: never) => void, onEnd: () => void): Thread;
}

function peerAt(loader: string): SevenZipPeer {
  return {
    readWasm: () => readFile(join(dirname(loader), '7zz.wasm')),
    start(main, onMessage, onEnd) {
      const source = `const { parentPort, workerData } = require('node:worker_threads');
        (${main})(require(workerData), parentPort)`;
      const worker = new Worker(source, { eval: true, workerData: loader, execArgv: [], env: {} });
      worker.on('message', onMessage as (message: unknown) => void);
      worker.on('error', onEnd).on('exit', onEnd).unref();
      return worker;
    },
  };
}

function resolvePeer(): string {
  // A bundler would rewrite an imported `createRequire`, and look for the peer at build time.
  const { createRequire } = process.getBuiltinModule('node:module');
  try {
    // In a CommonJS bundle, `import.meta.url` is missing or names the machine that built it.
    return createRequire(__filename).resolve('7z-wasm');
  } catch {
    return createRequire(import.meta.url).resolve('7z-wasm');
  }
}

/** The package, or why it cannot run here. */
export function findSevenZip(): SevenZipPeer | { refusal: string; cause?: unknown } {
  try {
    return peerAt(resolvePeer());
  } catch (cause) {
    return { refusal: 'opening this archive needs an optional package; run "npm install 7z-wasm"', cause };
  }
}
