import type { Port } from '#platform/workers';

export interface Job {
  args: string[];
  /** All that the command can see. It is run on the first. */
  files: { path: string; size: number }[];
  maxMemory: number;
  /** One word by which the main thread answers, then room for the input that it was asked for. */
  shared: SharedArrayBuffer;
  /** How much of the first file is in that room already. */
  preloaded: number;
}

export type Outcome = 'done' | 'crashed' | 'memory';
/** What 7-Zip wrote, in order: its messages as strings of bytes, and content. */
export type Items = (string | Uint8Array)[];

export type Request =
  | { kind: 'read'; file: number; position: number }
  | { kind: 'output'; items: Items }
  | { kind: 'exit'; items: Items; outcome: Outcome; memory: number };

type Transfer = (stream: unknown, heap: Int8Array, offset: number, length: number, position: number) => number;

interface Emscripten {
  callMain(args: string[]): number;
  FS: {
    streams: { stream_ops: object }[];
    unlink(path: string): void;
    writeFile(path: string, data: string): void;
    lookupPath(path: string): { node: { usedBytes: number; stream_ops: object } };
  };
}

interface Exports {
  memory: { buffer: ArrayBuffer };
  emscripten_stack_get_current(): number;
  _emscripten_stack_restore(position: number): void;
}

type Resettable = Emscripten & { reset(): void };

interface Wasm {
  Instance: new (module: object, imports: object) => { exports: Exports };
  Memory: { prototype: { buffer: ArrayBuffer; grow(pages: number): number } };
}

/**
 * Runs 7-Zip commands, one at a time. Its source text becomes the worker, so that it survives bundling; it must use
 * nothing from outside itself. Its functions are methods, since bundlers wrap named functions in helpers.
 */
export function serveCommands(
  instantiate: (options: object) => Promise<Emscripten>,
  module: object,
  port: Port<Job>,
): void {
  const { Instance, Memory } = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
  const { grow } = Memory.prototype;
  /** Making an instance costs five times what a small command does. One that crashed or grew is not kept. */
  let kept: Resettable | undefined;

  const instances = {
    ignore(): void {},
    async make(): Promise<Resettable> {
      let exports!: Exports;
      const { FS, callMain } = await instantiate({
        print: instances.ignore,
        printErr: instances.ignore,
        stdin: instances.ignore,
        instantiateWasm(imports: object, ready: (instance: object, module: object) => void) {
          const instance = new Instance(module, imports);
          exports = instance.exports;
          ready(instance, module);
        },
      });
      // A command leaks stack and heap. All state lies in the statics, the stack after them and the heap's first bytes.
      const stack = exports.emscripten_stack_get_current();
      const pristine = new Uint8Array(exports.memory.buffer.slice(0, stack + 2 ** 20));
      return {
        FS,
        callMain,
        reset() {
          new Uint8Array(exports.memory.buffer).set(pristine);
          exports._emscripten_stack_restore(stack);
        },
      };
    },
  };

  port.on('message', async (job) => {
    const answer = new Int32Array(job.shared, 0, 1);
    const input = new Int8Array(job.shared, 4);
    let items: Items = [];
    let pendingBytes = 0;
    let memory = 0;
    let outcome: Outcome = 'done';
    let window = { file: 0, start: 0, end: job.preloaded };

    const host = {
      /** Blocks until the main thread answers, which is the back-pressure. */
      ask(request: Request): number {
        Atomics.store(answer, 0, -1);
        port.postMessage(request);
        while (Atomics.load(answer, 0) === -1) Atomics.wait(answer, 0, -1);
        return Atomics.load(answer, 0);
      },
      writer(isText: boolean): { write: Transfer } {
        return {
          write(_stream, heap, offset, length) {
            const bytes = Buffer.from(heap.buffer, heap.byteOffset + offset, Math.min(length, input.length));
            const last = items.length - 1;
            if (!isText) items.push(new Uint8Array(bytes));
            else if (typeof items[last] === 'string') items[last] += bytes.toString('latin1');
            else items.push(bytes.toString('latin1'));
            pendingBytes += bytes.length + 64;
            if (pendingBytes >= input.length) {
              host.ask({ kind: 'output', items });
              items = [];
              pendingBytes = 0;
            }
            return bytes.length;
          },
        };
      },
      reader(file: number): { read: Transfer } {
        return {
          read(_stream, heap, offset, length, position) {
            if (position >= job.files[file].size) return 0;
            if (file !== window.file || position < window.start || position >= window.end)
              window = { file, start: position, end: position + host.ask({ kind: 'read', file, position }) };
            const from = position - window.start;
            const bytes = input.subarray(from, Math.min(from + length, window.end - window.start));
            heap.set(bytes, offset);
            return bytes.length;
          },
        };
      },
    };

    Memory.prototype.grow = function (pages) {
      memory = this.buffer.byteLength + pages * 65536;
      if (memory <= job.maxMemory) return grow.call(this, pages);
      outcome = 'memory';
      throw new RangeError('over the limit');
    };
    try {
      const instance = kept ?? (await instances.make());
      const { FS, callMain } = instance;
      kept = undefined;
      for (const [index, { path, size }] of job.files.entries()) {
        FS.writeFile(path, '');
        const { node } = FS.lookupPath(path);
        node.usedBytes = size;
        node.stream_ops = { ...node.stream_ops, ...host.reader(index) };
      }
      FS.streams[1].stream_ops = host.writer(!job.args.includes('-so'));
      FS.streams[2].stream_ops = host.writer(true);
      // The heap may grow in steps that overshoot, so a refusal counts only if the command then fails.
      if (!callMain([...job.args, job.files[0].path])) outcome = 'done';
      for (const { path } of job.files) FS.unlink(path);
      instance.reset();
      if (memory === 0) kept = instance;
    } catch {
      // This build cannot catch its own C++ exceptions, and a wrong password for a locked list throws one.
      if (outcome === 'done') outcome = 'crashed';
    }
    port.postMessage({ kind: 'exit', items, outcome, memory } satisfies Request);
  });
}
