import { inflateRawSync } from './zlib.js';

const { readFileSync } = process.getBuiltinModule('node:fs');
const { dirname, join } = process.getBuiltinModule('node:path');
const { Worker } = process.getBuiltinModule('node:worker_threads');

/** The edits that make 7-Zip count its instructions. The build makes them, in `scripts/meter-seven-zip.js`. */
declare const METERING: { version: string; size: number; meteredSize: number; counter: Counter; edits: string };

/** Where 7-Zip counts its instructions, and the import that it calls whenever the count is high. */
export interface Counter {
  address: number;
  callback: string;
}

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
  counter: Counter;
  compile(): Promise<object>;
  /** @param main runs in a new worker, from its source text, with the package's exports and a `Port` */
  start(main: (...args: never[]) => void, onMessage: (message: never) => void, onEnd: () => void): Thread;
}

/** An edit states how many bytes to keep, in three bytes, then how many to drop and to add, and then has the new ones. */
function metered(wasm: Buffer, edits: Buffer, size: number): Buffer {
  // Within one buffer, a copy needs no view of its own, which would cost more than it does.
  const all = Buffer.concat([edits, wasm], edits.length + wasm.length + size);
  for (let at = 0, from = edits.length, to = all.length - size; at < edits.length; ) {
    const kept = edits[at] | (edits[at + 1] << 8) | (edits[at + 2] << 16);
    const added = edits[at + 4];
    all.copyWithin(to, from, from + kept).copyWithin(to + kept, at + 5, at + 5 + added);
    from += kept + edits[at + 3];
    to += kept + added;
    at += 5 + added;
  }
  return all.subarray(-size);
}

function peerAt(loader: string): SevenZipPeer | { refusal: string } {
  const { WebAssembly } = globalThis as unknown as { WebAssembly: { compile(code: Buffer): Promise<object> } };
  const { version, size, meteredSize, counter, edits } = METERING;
  const wasm = readFileSync(join(dirname(loader), '7zz.wasm'));
  if (wasm.length !== size)
    return { refusal: `opening this archive needs another version of a package; run "npm install 7z-wasm@${version}"` };
  let module: Promise<object> | undefined;
  return {
    counter,
    compile() {
      module ??= WebAssembly.compile(metered(wasm, inflateRawSync(Buffer.from(edits, 'base64'), {}), meteredSize));
      return module;
    },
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
