// 7-Zip tells nothing of its work, and an archive can ask for any amount: keys to derive, tables to build, streams that
// give no byte. So its WebAssembly is made to count its own instructions, which come to the same on every machine.
// The encodings are those of the WebAssembly Core Specification, chapter 5.
import { Varints } from '../../codecs/varints.js';

/** Where the count is kept, below Emscripten's statics, and a harmless import that is called whenever it is high. */
export const COUNTER = { address: 1000, callback: 'emscripten_get_heap_max' };
const HIGH_COUNT = 2 ** 26;
/** A function that costs less is left to the loop that calls it. */
const LEAST_FUNCTION_COST = 100;

const PREAMBLE_BYTES = 8;
const SECTION = { imports: 2, globals: 6, code: 10 };
const OP = { block: 2, loop: 3, if: 4, end: 0x0b, table: 0x0e, call: 0x10, callIndirect: 0x11, prefix: 0xfc };
const [MEMORY_COPY, MEMORY_FILL] = [10, 11];
/** How many numbers follow each opcode, and how many plain bytes. */
const NUMBERS = new Uint8Array(256).fill(1, 0x02, 0x05).fill(1, 0x0c, 0x0e).fill(1, 0x20, 0x43).fill(2, 0x28, 0x3f);
NUMBERS.set([1, 2], OP.call);
const BYTES = new Uint8Array(256);
BYTES.set([4, 8], 0x43);

/** LEB128, in a form that reads the same signed and unsigned. */
const leb = (value: number): number[] => (value < 64 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >> 7)]);
const constant = (value: number): number[] => [0x41, ...leb(value)];
const LOAD_COUNT = [...constant(0), 0x28, 2, ...leb(COUNTER.address)];
/** `count += amount` */
const add = (amount: number[]) => [...constant(0), ...LOAD_COUNT, ...amount, 0x6a, 0x36, 2, ...leb(COUNTER.address)];
/** `if (count > HIGH_COUNT) callback()` */
const report = (callback: number) => [
  ...LOAD_COUNT,
  ...constant(HIGH_COUNT),
  0x4b,
  4,
  0x40,
  0x10,
  callback,
  0x1a,
  0x0b,
];
/** `count += (spare = the length on the stack) >>> 1`, which leaves the stack as it was. */
const addLength = (spare: number) => [0x24, spare, ...add([0x23, spare, ...constant(1), 0x76]), 0x23, spare];
const SPARE_GLOBAL = [0x7f, 1, ...constant(0), OP.end];

/** Where a count goes: at the start of a function or a loop, or before an instruction that copies or fills memory. */
interface Site {
  at: number;
  /** A loop that holds no loop and no call is `inner`. It does not report, since that would slow it. */
  kind: 'function' | 'loop' | 'inner' | 'memory';
  /** Its instructions, and the most of them that follow each other without a branch. */
  length: number;
  longestRun: number;
}

function sitesIn(body: Uint8Array): Site[] {
  const cursor = new Varints(body);
  for (let locals = cursor.next() * 2; locals > 0; locals--) cursor.next();
  let { at } = cursor;
  const sites: Site[] = [{ at, kind: 'function', length: 0, longestRun: 0 }];
  /** For each open block, the innermost loop around it. */
  const open = [sites[0]];
  for (let run = 1; at < body.length; run++) {
    const op = body[at++];
    let numbers = NUMBERS[op];
    if (op === OP.table) numbers = new Varints(body, at).next() + 2;
    else if (op === OP.prefix) {
      numbers = body[at] === MEMORY_COPY ? 3 : body[at] === MEMORY_FILL ? 2 : 1;
      if (numbers > 1) sites.push({ at: at - 1, kind: 'memory', length: 0, longestRun: 0 });
    }
    for (at += BYTES[op]; numbers > 0; ) if (body[at++] < 0x80) numbers--;
    if (op > OP.callIndirect) continue;
    const site = open[open.length - 1];
    site.length += run;
    site.longestRun = Math.max(site.longestRun, run);
    run = 0;
    if (site.kind === 'inner' && (op === OP.loop || op >= OP.call)) site.kind = 'loop';
    if (op === OP.end) open.pop();
    else if (op === OP.block || op === OP.if) open.push(site);
    else if (op === OP.loop) open.push(sites[sites.push({ at, kind: 'inner', length: 0, longestRun: 0 }) - 1]);
  }
  return sites;
}

/** The index of an imported function, in a module that imports nothing else. */
function importIndex(section: Uint8Array, name: string): number {
  const imports = new Varints(section);
  const names = Array.from({ length: imports.next() }, () => {
    const [, field] = [imports.vector(), imports.vector(), imports.next(), imports.next()];
    return String.fromCharCode(...field);
  });
  return names.indexOf(name);
}

function meterCode(section: Uint8Array, callback: number, spare: number): Uint8Array {
  const output = new Uint8Array(section.length * 2);
  let end = 0;
  const write = (bytes: ArrayLike<number>): void => {
    output.set(bytes, end);
    end += bytes.length;
  };
  const [lengthCount, reporting] = [Uint8Array.from(addLength(spare)), Uint8Array.from(report(callback))];
  const counts = new Map<number, Uint8Array>();
  const functions = new Varints(section);
  for (write(leb(functions.next())); functions.at < section.length; ) {
    const body = functions.vector();
    // Room for its length, in three bytes.
    end += 3;
    const start = end;
    let from = 0;
    for (const { at, kind, length, longestRun } of sitesIn(body)) {
      // Where there are many branches, a pass takes some of them.
      const cost = Math.max(longestRun, length >> 1);
      if (kind === 'function' && cost < LEAST_FUNCTION_COST) continue;
      const count = counts.get(cost) ?? Uint8Array.from(add(constant(cost)));
      counts.set(cost, count);
      write(body.subarray(from, at));
      write(kind === 'memory' ? lengthCount : count);
      if (kind === 'loop') write(reporting);
      from = at;
    }
    write(body.subarray(from));
    output.set([(end - start) | 0x80, ((end - start) >> 7) | 0x80, (end - start) >> 14], start - 3);
  }
  return output.subarray(0, end);
}

/** The same module, which also counts. */
export function metered(wasm: Uint8Array): Uint8Array {
  const sections = new Varints(new Uint8Array(wasm), PREAMBLE_BYTES);
  const pieces = [wasm.subarray(0, PREAMBLE_BYTES)];
  for (let callback = 0, spare = 0; sections.at < sections.bytes.length; ) {
    const id = sections.next();
    let section = sections.vector();
    if (id === SECTION.imports) callback = importIndex(section, COUNTER.callback);
    else if (id === SECTION.code) section = meterCode(section, callback, spare);
    else if (id === SECTION.globals) {
      [spare] = section;
      section = Uint8Array.of(spare + 1, ...section.subarray(1), ...SPARE_GLOBAL);
    }
    pieces.push(Uint8Array.of(id, ...leb(section.length)), section);
  }
  return Buffer.concat(pieces);
}
