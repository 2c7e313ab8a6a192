import { EMPTY, viewOf } from '../../io/bytes.js';
import { damaged, unsupported } from '../../io/expand-error.js';

/** Undoes a filter in place, on bytes at `position` in the block. Gives how many are final; the rest come again. */
type Filter = (bytes: Buffer, position: number) => number;

const [DELTA, X86] = [3, 4];

function delta(distance: number): Filter {
  const recent = new Uint8Array(256);
  return (bytes, position) => {
    for (let at = 0; at < bytes.length; at++) {
      bytes[at] += recent[(position + at - distance) & 255];
      recent[(position + at) & 255] = bytes[at];
    }
    return bytes.length;
  };
}

// The branch filters turn the absolute targets that the encoder wrote back into relative ones.

function x86(): Filter {
  const isNear = (byte: number): boolean => byte === 0 || byte === 0xff;
  /** Bit n is set if an opcode byte that was left alone lies n + 1 bytes before the last one seen. */
  let skipped = 0;
  let lastOpcode = Number.NEGATIVE_INFINITY;
  return (bytes, position) => {
    let at = 0;
    for (; at + 5 <= bytes.length; at++) {
      if ((bytes[at] & 0xfe) !== 0xe8) continue;
      const gap = position + at - lastOpcode;
      lastOpcode = position + at;
      skipped = gap > 3 ? 0 : (skipped << (gap - 1)) & 7;
      const back = 32 - Math.clz32(skipped);
      const isAmbiguous = skipped !== 0 && ((skipped & (skipped - 1)) !== 0 || isNear(bytes[at + 4 - back]));
      if (isAmbiguous || !isNear(bytes[at + 4])) {
        skipped = (skipped << 1) | 1;
        continue;
      }
      const next = position + at + 5;
      let target = (bytes.readInt32LE(at + 1) - next) | 0;
      if (skipped !== 0 && isNear((target >>> (24 - back * 8)) & 0xff)) {
        target = ((target ^ ((1 << (32 - back * 8)) - 1)) - next) | 0;
      }
      bytes.writeInt32LE((target << 7) >> 7, at + 1);
      at += 4;
    }
    return at;
  };
}

/** A filter for instructions of one 32-bit word. */
function byWord(order: 'LE' | 'BE', convert: (word: number, address: number) => number): Filter {
  return (bytes, position) => {
    const view = viewOf(bytes);
    let at = 0;
    for (; at + 4 <= bytes.length; at += 4) {
      view.setInt32(at, convert(view.getInt32(at, order === 'LE'), (position + at) >>> 0), order === 'LE');
    }
    return at;
  };
}

const powerPc = byWord('BE', (word, address) =>
  (word & 0xfc000003) === 0x48000001 ? 0x48000001 | ((word - address) & 0x03fffffc) : word,
);

const arm = byWord('LE', (word, address) =>
  word >>> 24 === 0xeb ? 0xeb000000 | ((word - ((address + 8) >>> 2)) & 0xffffff) : word,
);

const sparc = byWord('BE', (word, address) => {
  if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) return word;
  return 0x40000000 | ((((word - (address >>> 2)) << 9) >> 9) & 0x3fffffff);
});

const arm64 = byWord('LE', (word, address) => {
  if (word >>> 26 === 0x25) return 0x94000000 | ((word - (address >>> 2)) & 0x03ffffff);
  if ((word & 0x9f000000) >>> 0 !== 0x90000000) return word;
  const page = ((word >>> 29) & 3) | ((word >>> 3) & 0x1ffffc);
  if ((page + 0x20000) & 0x1c0000) return word;
  const relative = ((page - (address >>> 12)) << 14) >> 14;
  return (word & 0x9000001f) | ((relative & 3) << 29) | ((relative & 0x1ffffc) << 3);
});

function armThumb(bytes: Buffer, position: number): number {
  let at = 0;
  for (; at + 4 <= bytes.length; at += 2) {
    const high = bytes.readUInt16LE(at);
    const low = bytes.readUInt16LE(at + 2);
    if (high >> 11 !== 0x1e || low >> 11 !== 0x1f) continue;
    const target = (((high & 0x7ff) << 11) | (low & 0x7ff)) - ((position + at + 4) >>> 1);
    bytes.writeUInt16LE(0xf000 | ((target >> 11) & 0x7ff), at);
    bytes.writeUInt16LE(0xf800 | (target & 0x7ff), at + 2);
    at += 2;
  }
  return at;
}

/** For each bundle template from 16 on, in pairs: a bit for each of its three slots that holds a branch. */
const ITANIUM_BRANCH_SLOTS = [4, 6, 0, 7, 4, 0, 4, 0];

function itanium(bytes: Buffer, position: number): number {
  let at = 0;
  for (; at + 16 <= bytes.length; at += 16) {
    const slots = bytes[at] & 16 ? ITANIUM_BRANCH_SLOTS[(bytes[at] & 15) >> 1] : 0;
    for (let slot = 0; slot < 3; slot++) {
      if (((slots >> slot) & 1) === 0) continue;
      // The 32 bits above the instruction's lowest nine hold all that matters.
      const firstBit = 5 + 41 * slot + 9;
      const scale = 2 ** (firstBit & 7);
      const width = Math.min(5, 16 - (firstBit >> 3));
      const field = bytes.readUIntLE(at + (firstBit >> 3), width);
      const word = Math.floor(field / scale) >>> 0;
      if (word >>> 28 !== 5 || (word & 7) !== 0) continue;
      const target = (((word >>> 4) & 0xfffff) | ((word >>> 7) & 0x100000)) - ((position + at) >>> 4);
      const changed = ((word & ~0x8fffff0) | ((target & 0xfffff) << 4) | ((target & 0x100000) << 7)) >>> 0;
      bytes.writeUIntLE(field + (changed - word) * scale, at + (firstBit >> 3), width);
    }
  }
  return at;
}

const BRANCH_FILTERS = new Map([
  [5, powerPc],
  [6, itanium],
  [7, arm],
  [8, armThumb],
  [9, sparc],
  [10, arm64],
]);

async function* apply(filter: Filter, start: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held = EMPTY;
  let position = start;
  for await (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const done = filter(bytes, position);
    position += done;
    held = bytes.subarray(done);
    yield bytes.subarray(0, done);
  }
  yield held;
}

/** Undoes one filter of a block's chain (the .xz format, section 5.3). Writes to the chunks. */
export function unfilter(id: number, properties: Buffer, chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  if (id === DELTA && properties.length === 1) return apply(delta(properties[0] + 1), 0, chunks);
  const filter = id === X86 ? x86() : BRANCH_FILTERS.get(id);
  if (!filter && id !== DELTA) throw unsupported(`xz filter ${id}`);
  if (!filter || (properties.length !== 0 && properties.length !== 4)) throw damaged('an xz filter has bad properties');
  return apply(filter, properties.length > 0 ? properties.readUInt32LE() : 0, chunks);
}
