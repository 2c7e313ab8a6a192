// A stored tag from 0x8000 up means what its file says ([MS-OXMSG], section 2.2.3). Here each named property has one
// tag in all files: the number of its set, above its id.
import { EMPTY } from '../../io/bytes.js';

export const FIRST_NAMED_TAG = 0x8000;
export const NAME_STREAM = { guids: 2, entries: 3, strings: 4 };
export const NAME_ENTRY_BYTES = 8;
export const GUID_BYTES = 16;

export type NameTable = Record<keyof typeof NAME_STREAM, Buffer>;

export const NO_NAMES: NameTable = { guids: EMPTY, entries: EMPTY, strings: EMPTY };

/** The GUIDs of the sets that we read, as they are stored ([MS-OXPROPS], section 1.3.2). */
const SETS = {
  publicStrings: '2903020000000000c000000000000046',
  appointment: '0220060000000000c000000000000046',
  task: '0320060000000000c000000000000046',
  address: '0420060000000000c000000000000046',
  common: '0820060000000000c000000000000046',
  meeting: '90dad86e0b451b1098da00aa003f1305',
};
const GUIDS = Object.values(SETS);
const SET_STEP = 0x10000;
/** A table numbers its own GUIDs from 3, after two that it need not list. */
const GUID_INDEX = { publicStrings: 2, firstListed: 3 };

export const named = (set: keyof typeof SETS, id: number): number => (GUIDS.indexOf(SETS[set]) + 1) * SET_STEP + id;
export const isNamed = (tag: number): boolean => tag >= SET_STEP;

/** A message's categories, and the only property that we know by a string. */
export const KEYWORDS = named('publicStrings', 0);

/** @param key an id, or a name in UTF-16 */
export function tagOfName(guid: string, key: number | Buffer): number | undefined {
  if (typeof key !== 'number')
    return guid === SETS.publicStrings && /^Keywords(\0|$)/i.test(key.toString('utf16le', 0, 18))
      ? KEYWORDS
      : undefined;
  const index = GUIDS.indexOf(guid);
  return index > 0 && key < SET_STEP ? (index + 1) * SET_STEP + key : undefined;
}

/** Reads each stream of a table, by the tag that it is stored under. */
export async function readNameTable(read: (tag: number) => Promise<Buffer | undefined>): Promise<NameTable> {
  const stream = async (name: keyof NameTable): Promise<Buffer> => (await read(NAME_STREAM[name])) ?? EMPTY;
  return { guids: await stream('guids'), entries: await stream('entries'), strings: await stream('strings') };
}

/** An entry is an id or the place of a string, and then its `kind`: its set's index and, in the lowest bit, which of the two. */
export function nameIn(
  { entries, strings }: NameTable,
  stored: number,
): { kind: number; key: number | Buffer } | undefined {
  const at = (stored - FIRST_NAMED_TAG) * NAME_ENTRY_BYTES;
  if (at + NAME_ENTRY_BYTES > entries.length) return undefined;
  const [key, kind] = [entries.readUInt32LE(at), entries.readUInt16LE(at + 4)];
  if (!(kind & 1)) return { kind, key };
  if (key + 4 > strings.length) return undefined;
  return { kind, key: strings.subarray(key + 4, key + 4 + strings.readUInt32LE(key)) };
}

/** Our tag for a stored one. */
export function tagIn(table: NameTable, stored: number): number | undefined {
  if (stored < FIRST_NAMED_TAG) return stored;
  const name = nameIn(table, stored);
  if (!name) return undefined;
  const at = ((name.kind >> 1) - GUID_INDEX.firstListed) * GUID_BYTES;
  const isPublic = name.kind >> 1 === GUID_INDEX.publicStrings;
  return tagOfName(isPublic ? SETS.publicStrings : table.guids.toString('hex', at, at + GUID_BYTES), name.key);
}
