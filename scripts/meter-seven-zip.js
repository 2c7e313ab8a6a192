// 7-Zip tells nothing of its work, and an archive can ask for any amount: keys to derive, tables to build, streams that
// give no byte. So its WebAssembly is made to count its own instructions, which come to the same on every machine.
// Finding the places takes longer than opening an archive, so the build does it, and the library only applies the edits.
// The encodings are those of the WebAssembly Core Specification, chapter 5.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { deflateRawSync } from 'node:zlib';

/** Where the count is kept, below Emscripten's statics, and a harmless import that is called whenever it is high. */
const COUNTER = { address: 1000, callback: 'emscripten_get_heap_max' };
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
const leb = (value) => (value < 64 ? [value] : [(value & 0x7f) | 0x80, ...leb(value >> 7)]);
const constant = (value) => [0x41, ...leb(value)];
const LOAD_COUNT = [...constant(0), 0x28, 2, ...leb(COUNTER.address)];
/** `count += amount` */
const add = (amount) => [...constant(0), ...LOAD_COUNT, ...amount, 0x6a, 0x36, 2, ...leb(COUNTER.address)];
/** `if (count > HIGH_COUNT) callback()` */
const report = (callback) => [...LOAD_COUNT, ...constant(HIGH_COUNT), 0x4b, 4, 0x40, 0x10, callback, 0x1a, 0x0b];
/** `count += (spare = the length on the stack) >>> 1`, which leaves the stack as it was. */
const addLength = (spare) => [0x24, spare, ...add([0x23, spare, ...constant(1), 0x76]), 0x23, spare];
const SPARE_GLOBAL = [0x7f, 1, ...constant(0), OP.end];

class Cursor {
  constructor(bytes, at) {
    this.bytes = bytes;
    this.at = at;
  }

  number() {
    const byte = this.bytes[this.at++];
    return byte < 0x80 ? byte : byte - 0x80 + this.number() * 0x80;
  }

  name() {
    const length = this.number();
    this.at += length;
    return this.bytes.toString('latin1', this.at - length, this.at);
  }
}

/**
 * Where a count goes: at the start of a `function` or a `loop`, or before an instruction that copies or fills `memory`.
 * A loop that holds no loop and no call is `inner`. It does not report, since that would slow it.
 * Each site has the `length` of its code in instructions, and the `longestRun` of them without a branch.
 */
function sitesIn(cursor, end) {
  const { bytes } = cursor;
  for (let locals = cursor.number() * 2; locals > 0; locals--) cursor.number();
  const siteAt = (at, kind) => ({ at, kind, length: 0, longestRun: 0 });
  const sites = [siteAt(cursor.at, 'function')];
  /** For each open block, the innermost loop around it. */
  const open = [sites[0]];
  for (let run = 1; cursor.at < end; run++) {
    const op = bytes[cursor.at++];
    let numbers = NUMBERS[op];
    if (op === OP.table) numbers = cursor.number() + 1;
    else if (op === OP.prefix) {
      numbers = bytes[cursor.at] === MEMORY_COPY ? 3 : bytes[cursor.at] === MEMORY_FILL ? 2 : 1;
      if (numbers > 1) sites.push(siteAt(cursor.at - 1, 'memory'));
    }
    for (cursor.at += BYTES[op]; numbers > 0; numbers--) cursor.number();
    if (op > OP.callIndirect) continue;
    const site = open.at(-1);
    site.length += run;
    site.longestRun = Math.max(site.longestRun, run);
    run = 0;
    if (site.kind === 'inner' && (op === OP.loop || op >= OP.call)) site.kind = 'loop';
    if (op === OP.end) open.pop();
    else if (op === OP.block || op === OP.if) open.push(site);
    else if (op === OP.loop) {
      sites.push(siteAt(cursor.at, 'inner'));
      open.push(sites.at(-1));
    }
  }
  return sites;
}

/** An edit puts `bytes` in the place of what lies from `start` to `end`. */
const insert = (at, bytes) => ({ start: at, end: at, bytes });
const growthOf = (edits) => edits.reduce((sum, { start, end, bytes }) => sum + bytes.length - (end - start), 0);

/** The edits of something that follows its own length, and so of that length too. */
function editSized(cursor, editsOf) {
  const start = cursor.at;
  const length = cursor.number();
  const end = cursor.at;
  const edits = editsOf(end + length);
  cursor.at = end + length;
  return edits.length > 0 ? [{ start, end, bytes: leb(length + growthOf(edits)) }, ...edits] : [];
}

function editFunction(cursor, end, callback, spare) {
  return sitesIn(cursor, end).flatMap(({ at, kind, length, longestRun }) => {
    if (kind === 'memory') return insert(at, addLength(spare));
    // Where there are many branches, a pass takes some of them.
    const cost = Math.max(longestRun, length >> 1);
    if (kind === 'function' && cost < LEAST_FUNCTION_COST) return [];
    return insert(at, [...add(constant(cost)), ...(kind === 'loop' ? report(callback) : [])]);
  });
}

/** The edits that make a module count, in order. It must import only functions. */
function editModule(wasm) {
  const cursor = new Cursor(wasm, PREAMBLE_BYTES);
  const each = (read) => Array.from({ length: cursor.number() }, read);
  let callback;
  let spare;
  const editors = {
    [SECTION.imports]() {
      const imports = each(() => [cursor.name(), cursor.name(), cursor.number(), cursor.number()]);
      callback = imports.findIndex(([, name]) => name === COUNTER.callback);
      return [];
    },
    [SECTION.globals](end) {
      const start = cursor.at;
      spare = cursor.number();
      return [{ start, end: cursor.at, bytes: leb(spare + 1) }, insert(end, SPARE_GLOBAL)];
    },
    [SECTION.code]: () => each(() => editSized(cursor, (end) => editFunction(cursor, end, callback, spare))).flat(),
  };
  const sections = [];
  while (cursor.at < wasm.length) sections.push(editSized(cursor, editors[cursor.number()] ?? (() => [])));
  return sections.flat();
}

/** What `src/platform/node/workers.ts` knows as `METERING`. */
export function meteringPatch() {
  const require = createRequire(import.meta.url);
  const wasm = readFileSync(require.resolve('7z-wasm/7zz.wasm'));
  const edits = [...editModule(wasm), insert(wasm.length, [])];
  const records = edits.map(({ start, end, bytes }, index) => {
    const record = Buffer.of(0, 0, 0, end - start, bytes.length, ...bytes);
    record.writeUIntLE(start - (edits[index - 1]?.end ?? 0), 0, 3);
    return record;
  });
  return {
    version: require('7z-wasm/package.json').version,
    size: wasm.length,
    meteredSize: wasm.length + growthOf(edits),
    counter: COUNTER,
    edits: deflateRawSync(Buffer.concat(records), { level: 9 }).toString('base64'),
  };
}
