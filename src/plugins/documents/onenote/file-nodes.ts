import { KIB } from '../../../io/limits.js';
import { Fields, malformed } from './fields.js';
import type { Extent, Inventory } from './inventory.js';

const [TRANSACTION_COUNT_AT, TRANSACTION_LOG_AT, ROOT_LIST_AT] = [96, 160, 172];
const LINK_BYTES = 12;
const FRAGMENT_MAGIC = 'c4f4f7f5b17a56a4';
const FRAGMENT_HEAD_BYTES = 16;
/** The link to the next fragment, and a footer. */
const FRAGMENT_TAIL_BYTES = LINK_BYTES + 8;
const NODE_HEAD_BYTES = 4;
const END_OF_FRAGMENT = 0xff;
const END_OF_TRANSACTION = 1;
const LOG_ENTRY_BYTES = 8;
const LOG_PIECE_BYTES = 32 * KIB;
const [REFERS_TO_DATA, REFERS_TO_LIST] = [1, 2];
/** The width of a reference's offset and of its length, by the formats that a node's head names. */
const OFFSET_WIDTHS = [8, 4, 2, 4];
const LENGTH_WIDTHS = [4, 8, 1, 2];

/** MS-ONESTORE, section 2.4.3. */
interface FileNode {
  id: number;
  /** What it refers to. Its length is 0 if there is nothing. */
  target: Extent;
  /** What follows the reference. */
  fields: Fields;
}

function linkOf(bytes: Buffer): Extent {
  const fields = new Fields(bytes);
  return { start: fields.number(8), length: fields.number(4) };
}

/** Every node of a section that desktop OneNote wrote, list by list. */
export async function* fileNodes(inventory: Inventory, header: Buffer): AsyncGenerator<FileNode> {
  const counts = await committedCounts(inventory, header);
  const lists = [linkOf(header.subarray(ROOT_LIST_AT))];
  const seen = new Set<number>();
  for (let fragment of lists) {
    for (let left: number | undefined; fragment.length > 0 && left !== 0 && !seen.has(fragment.start); ) {
      seen.add(fragment.start);
      inventory.keep();
      const head = await inventory.read(fragment.start, FRAGMENT_HEAD_BYTES);
      if (head.toString('hex', 0, 8) !== FRAGMENT_MAGIC) throw malformed('a list');
      left ??= counts.get(head.readUInt32LE(8)) ?? Number.POSITIVE_INFINITY;
      const end = fragment.start + fragment.length - FRAGMENT_TAIL_BYTES;
      for (let at = fragment.start + FRAGMENT_HEAD_BYTES; left > 0 && at + NODE_HEAD_BYTES <= end; left--) {
        const bits = (await inventory.read(at, NODE_HEAD_BYTES)).readUInt32LE();
        const [id, size, base] = [bits & 0x3ff, (bits >> 10) & 0x1fff, (bits >> 27) & 15];
        if (id === END_OF_FRAGMENT || id === 0) break;
        if (size < NODE_HEAD_BYTES || at + size > end) throw malformed('a node');
        const fields = new Fields(await inventory.read(at + NODE_HEAD_BYTES, size - NODE_HEAD_BYTES));
        const hasTarget = base === REFERS_TO_DATA || base === REFERS_TO_LIST;
        // The last two formats count in eights.
        const scaled = (widths: number[], format: number): number =>
          hasTarget ? fields.number(widths[format]) * (format < 2 ? 1 : 8) : 0;
        const target = {
          start: scaled(OFFSET_WIDTHS, (bits >> 23) & 3),
          length: scaled(LENGTH_WIDTHS, (bits >> 25) & 3),
        };
        if (base === REFERS_TO_LIST && target.length > 0) {
          inventory.keep();
          lists.push(target);
        }
        yield { id, target, fields };
        at += size;
      }
      if (left > 0) fragment = linkOf(await inventory.read(end, LINK_BYTES));
    }
  }
}

/** How many nodes each list has. What follows them in its last fragment may be stale (section 2.3.3). */
async function committedCounts(inventory: Inventory, header: Buffer): Promise<Map<number, number>> {
  const counts = new Map<number, number>();
  let left = header.readUInt32LE(TRANSACTION_COUNT_AT);
  for (let log = linkOf(header.subarray(TRANSACTION_LOG_AT)); left > 0 && log.length >= LINK_BYTES; ) {
    const end = log.start + LOG_ENTRY_BYTES * Math.floor((log.length - LINK_BYTES) / LOG_ENTRY_BYTES);
    for (let start = log.start; start < end && left > 0; start += LOG_PIECE_BYTES) {
      const entries = await inventory.read(start, Math.min(LOG_PIECE_BYTES, end - start));
      for (let at = 0; at < entries.length && left > 0; at += LOG_ENTRY_BYTES) {
        const list = entries.readUInt32LE(at);
        if (!counts.has(list)) inventory.keep();
        counts.set(list, entries.readUInt32LE(at + 4));
        if (list === END_OF_TRANSACTION) left--;
      }
    }
    if (left > 0) log = linkOf(await inventory.read(end, LINK_BYTES));
  }
  return counts;
}
