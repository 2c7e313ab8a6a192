import type { WorkerThreads } from '#platform/workers';

export interface Job {
  /** The file of `7z-wasm`'s loader, and its compiled code. */
  loader: string;
  module: object;
  args: string[];
  size: number;
  maxMemory: number;
  /** One word by which the main thread answers, then room for the input that it was asked for. */
  shared: SharedArrayBuffer;
}

export type Request =
  | { kind: 'read'; position: number; length: number }
  /** What 7-Zip wrote, in order: its messages as strings of bytes, and content. */
  | { kind: 'output'; items: (string | Uint8Array)[] }
  | { kind: 'exit'; outcome: 'done' | 'crashed' | 'memory' };

type Transfer = (stream: unknown, heap: Int8Array, offset: number, length: number, position: number) => number;

interface Emscripten {
  callMain(args: string[]): void;
  FS: {
    streams: { stream_ops: object }[];
    writeFile(path: string, data: string): void;
    lookupPath(path: string): { node: { usedBytes: number; stream_ops: object } };
  };
}

interface Wasm {
  Instance: new (module: object, imports: object) => object;
  Memory: { prototype: { buffer: ArrayBuffer; grow(pages: number): number } };
}

/**
 * Runs one 7-Zip command on a file system that holds nothing but `/archive`. Its source text becomes the worker, so
 * that it survives bundling; it must use nothing from outside itself.
 */
export async function runInWorker(load: (id: string) => unknown, threads: WorkerThreads): Promise<void> {
  const { parentPort, workerData } = threads;
  const { Instance, Memory } = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
  const job: Job = workerData;
  const answer = new Int32Array(job.shared, 0, 1);
  const input = new Int8Array(job.shared, 4);
  let items: (string | Uint8Array)[] = [];
  let pendingBytes = 0;
  let outcome: 'done' | 'crashed' | 'memory' = 'done';
  let window = { start: 0, end: 0 };

  // Methods, since bundlers wrap named functions in helpers that the worker would lack.
  const host = {
    /** Blocks until the main thread answers, which is the back-pressure. */
    ask(request: Request): number {
      Atomics.store(answer, 0, -1);
      parentPort?.postMessage(request);
      while (Atomics.load(answer, 0) === -1) Atomics.wait(answer, 0, -1);
      return Atomics.load(answer, 0);
    },
    flush(): void {
      host.ask({ kind: 'output', items });
      items = [];
      pendingBytes = 0;
    },
    writer(isText: boolean): { write: Transfer } {
      return {
        write(_stream, heap, offset, length) {
          const bytes = Buffer.from(heap.buffer, heap.byteOffset + offset, Math.min(length, input.length));
          items.push(isText ? bytes.toString('latin1') : new Uint8Array(bytes));
          pendingBytes += bytes.length + 64;
          if (pendingBytes >= input.length) host.flush();
          return bytes.length;
        },
      };
    },
    read(_stream: unknown, heap: Int8Array, offset: number, length: number, position: number): number {
      if (position < window.start || position >= window.end) {
        window = { start: position, end: position + host.ask({ kind: 'read', position, length: input.length }) };
      }
      const bytes = input.subarray(position - window.start, Math.min(position + length, window.end) - window.start);
      heap.set(bytes, offset);
      return bytes.length;
    },
    ignore(): void {},
  };

  const { grow } = Memory.prototype;
  Memory.prototype.grow = function (pages) {
    if (this.buffer.byteLength + pages * 65536 <= job.maxMemory) return grow.call(this, pages);
    outcome = 'memory';
    throw new RangeError('over the limit');
  };
  try {
    const sevenZip = await (load(job.loader) as (options: object) => Promise<Emscripten>)({
      print: host.ignore,
      printErr: host.ignore,
      stdin: host.ignore,
      instantiateWasm(imports: object, ready: (instance: object, module: object) => void) {
        ready(new Instance(job.module, imports), job.module);
      },
    });
    const { FS } = sevenZip;
    FS.writeFile('/archive', '');
    const { node } = FS.lookupPath('/archive');
    node.usedBytes = job.size;
    node.stream_ops = { ...node.stream_ops, read: host.read };
    FS.streams[1].stream_ops = host.writer(!job.args.includes('-so'));
    FS.streams[2].stream_ops = host.writer(true);
    // The heap may grow in steps that overshoot, so a refusal counts only if the command then fails.
    sevenZip.callMain([...job.args, '/archive']);
    if (!process.exitCode) outcome = 'done';
  } catch {
    // This build cannot catch its own C++ exceptions, and a wrong password for a locked list throws one.
    if (outcome === 'done') outcome = 'crashed';
  }
  host.flush();
  host.ask({ kind: 'exit', outcome });
}
