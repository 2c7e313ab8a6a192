import type { Counter, Port } from '#platform/workers';

export interface Command {
  args: string[];
  /** All that the command can see. It is run on the first. */
  files: { path: string; size: number }[];
  maxMemory: number;
  /** How much of the first file is in the worker's room for input already. */
  preloaded: number;
}

export interface Job extends Command {
  /** 7-Zip, compiled. */
  module: object;
  counter: Counter;
  /** One word by which the main thread answers, then room for the input that it was asked for. */
  shared: SharedArrayBuffer;
  /** Whether the last job was another walk's. */
  isNewWalk: boolean;
}

export type Outcome = 'done' | 'crashed' | 'memory';
/** What 7-Zip wrote, in order: its messages as strings of bytes, and content. */
export type Items = (string | Uint8Array)[];

type Message =
  | { kind: 'work' }
  | { kind: 'read'; file: number; position: number }
  | { kind: 'output'; items: Items }
  | { kind: 'exit'; items: Items; outcome: Outcome; memory: number };

/** With the units of work that have been done since the last one, less those that content has paid for. */
export type Request = Message & { work: number };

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

type Imports = { env: Record<string, () => unknown> };
type Resettable = Emscripten & { reset(): void; wipe(): void; takeCount(): number };

interface Wasm {
  Instance: new (module: object, imports: object) => { exports: Exports };
  Memory: { prototype: { buffer: ArrayBuffer; grow(pages: number): number } };
}

/**
 * Runs 7-Zip commands, one at a time. Its source text becomes the worker, so that it survives bundling; it must use
 * nothing from outside itself. Its functions are methods, since bundlers wrap named functions in helpers.
 */
export function serveCommands(instantiate: (options: object) => Promise<Emscripten>, port: Port<Job>): void {
  const { Instance, Memory } = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
  const { grow } = Memory.prototype;
  const INSTRUCTIONS_A_UNIT = 11_000;
  /** Content pays for the work that follows it, though not for much. */
  const CREDIT = { bytesAUnit: 32, most: 500_000 };
  const REPORTED_UNITS = 20_000;
  let current: { onHighCount(): void } | undefined;
  /** Making an instance costs five times what a small command does. One that crashed or grew is not kept. */
  let kept: Resettable | undefined;

  const instances = {
    ignore(): void {},
    async make({ module, counter }: Job): Promise<Resettable> {
      let exports!: Exports;
      const { FS, callMain } = await instantiate({
        print: instances.ignore,
        printErr: instances.ignore,
        stdin: instances.ignore,
        instantiateWasm(imports: Imports, ready: (instance: object, module: object) => void) {
          const original = imports.env[counter.callback];
          imports.env[counter.callback] = () => {
            current?.onHighCount();
            return original();
          };
          const instance = new Instance(module, imports);
          exports = instance.exports;
          ready(instance, module);
        },
      });
      // A command leaks stack and heap. All state lies in the statics, the stack after them and the heap's first bytes.
      const stack = exports.emscripten_stack_get_current();
      new Uint32Array(exports.memory.buffer, counter.address, 1).fill(0);
      const pristine = new Uint8Array(exports.memory.buffer.slice(0, stack + 2 ** 20));
      return {
        FS,
        callMain,
        reset() {
          new Uint8Array(exports.memory.buffer).set(pristine);
          exports._emscripten_stack_restore(stack);
        },
        wipe() {
          new Uint8Array(exports.memory.buffer).fill(0, pristine.length);
        },
        takeCount() {
          const word = new Uint32Array(exports.memory.buffer, counter.address, 1);
          return Atomics.exchange(word, 0, 0);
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
    let instance: Resettable | undefined;
    let work = 0;
    let credit = 0;

    const host = {
      count(): void {
        const units = (instance?.takeCount() ?? 0) / INSTRUCTIONS_A_UNIT;
        work += Math.max(0, units - credit);
        credit = Math.max(0, credit - units);
      },
      onHighCount(): void {
        host.count();
        if (work >= REPORTED_UNITS) host.ask({ kind: 'work' });
      },
      send(message: Message): void {
        port.postMessage({ ...message, work } satisfies Request);
        work = 0;
      },
      /** Blocks until the main thread answers, which is the back-pressure. */
      ask(message: Message): number {
        Atomics.store(answer, 0, -1);
        host.send(message);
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
            if (!isText) credit = Math.min(credit + bytes.length / CREDIT.bytesAUnit, CREDIT.most);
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
      // A faulty decoder can show memory that it has not written.
      if (job.isNewWalk) kept?.wipe();
      instance = kept ?? (await instances.make(job));
      current = host;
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
      host.count();
      instance.reset();
      if (memory === 0) kept = instance;
    } catch {
      // This build cannot catch its own C++ exceptions, and a wrong password for a locked list throws one.
      if (outcome === 'done') outcome = 'crashed';
    }
    host.count();
    current = undefined;
    host.send({ kind: 'exit', items, outcome, memory });
  });
}
