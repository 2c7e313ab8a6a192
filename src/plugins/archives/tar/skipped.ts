// What a tar's reader may skip, since no program makes a file of it: the padding of a member; links, folders and devices
// without content; pax records that we do not hand over; bookkeeping that has its proper form; and, after the two end
// blocks, a tape's leftovers, unless they hold a header or a file of a known kind.
import { beginsFile, holdsArchive } from '../../../codecs/stowaways.js';
import { isPadding } from '../../../io/bytes.js';
import { BLOCK_BYTES } from './header.js';

const MAGIC_OFFSET = 257;
/** Next.js's minifier makes invalid code of a literal in which a digit follows a NUL. */
const POSIX_MAGIC = Buffer.from('ustar_00').fill(0, 5, 6);
const NOTHING = /^\0*$/;

/** Type flags, each with the way that its content starts. */
export const BOOKKEEPING = new Map([
  // GNU's folder dumps, rename lists and volume labels.
  ['D', /^([YNDRTX][^\0]*(\0|$))*\0*$/],
  ['N', /^(Rename|Symlink) /],
  ['V', NOTHING],
  // Solaris ACLs and attributes, and star's inodes.
  ['A', /^[0-7]+\0/],
  ['E', /^1\.0\0/],
  ['I', NOTHING],
]);

export function isBlank(bytes: Buffer): boolean {
  return bytes.every(isPadding);
}

/** Reads the content of a member that is no file, and tells whether it is the text that such a member may have. */
export async function skipsBookkeeping(blocks: AsyncIterable<Buffer>, kind: string): Promise<boolean> {
  const form = BOOKKEEPING.get(kind);
  const isAllowed = form ? (byte: number) => byte >= 0x20 || isPadding(byte) : isPadding;
  let isFirst = true;
  for await (const chunk of blocks) {
    if (isFirst && !(form ?? NOTHING).test(chunk.toString('latin1', 0, BLOCK_BYTES))) return false;
    if (!chunk.every(isAllowed)) return false;
    isFirst = false;
  }
  return true;
}

/**
 * Whether a file shows in a block after a tar's end that is neither blank nor a header.
 * @param bytes from the start of that block, with the next one if there is any
 */
export function leftoverHoldsFile(bytes: Buffer, isFirst: boolean): boolean {
  const view = bytes.subarray(0, BLOCK_BYTES * 2);
  if (isFirst && beginsFile(view.subarray(view.findIndex((byte) => !isPadding(byte))))) return true;
  // A tar that was joined on after a few stray bytes has its headers across our blocks.
  const magic = view.indexOf(POSIX_MAGIC);
  return holdsArchive(view) || (magic >= 0 && magic % BLOCK_BYTES !== MAGIC_OFFSET);
}
