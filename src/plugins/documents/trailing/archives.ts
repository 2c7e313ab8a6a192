// Each of these is given where its format's signature lies. Programs that open archives have the signatures among their
// constants, so a header must be sound to count.

import { crc32 } from '../../../codecs/checksums.js';
import { CABINET, RAR, SEVEN_ZIP, ZIP } from '../../../codecs/magic-numbers.js';
import { Faults } from '../../../formats/faults.js';
import { END_BYTES, END_MARK, findDirectory, readDirectory } from '../../../formats/zip/directory.js';
import { LocalHeaders } from '../../../formats/zip/local-headers.js';
import { findMark } from '../../../formats/zip/rescue.js';
import { hasAt, readUint64 } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';

interface Found {
  /** Where it ends, if it says so itself. */
  statedEnd: number | undefined;
  /** Searches for its end. */
  findEnd?(): Promise<number | undefined>;
}

type Examine = (start: number) => Promise<Found | undefined>;

/** The blocks that close an archive of rar 4 and of rar 5. */
const RAR_ENDS = ['c43d7b00400700', '1d77565103050400', '19b23a3503050000'].map((hex) => Buffer.from(hex, 'hex'));
/** Room for the certificates that follow a signed program. */
const TAIL_BYTES = 256 * KIB;

export const spendOnSignature = (work: Work): void => work.spend(12, 'searching for archives');

function sevenZipIn(access: RandomAccess): Examine {
  return async (start) => {
    const header = await access.read(start, 32);
    if (header.length < 32 || header.readUInt32LE(8) !== crc32(header.subarray(12))) return undefined;
    return { statedEnd: start + 32 + readUint64(header, 12) + readUint64(header, 20) };
  };
}

function cabIn(access: RandomAccess): Examine {
  return async (start) => {
    const header = await access.read(start, 36);
    if (header.length < 36 || header.readUInt32LE(12) !== 0 || !hasAt(header, 24, '\x03\x01')) return undefined;
    const size = header.readUInt32LE(8);
    return size > header.readUInt32LE(16) && size > header.length ? { statedEnd: start + size } : undefined;
  };
}

/** Whether the first block after the signature passes its checksum. */
function beginsRar(bytes: Buffer): boolean {
  if (bytes.length < 20) return false;
  if (bytes[6] === 1) return bytes[12] > 0 && bytes.readUInt32LE(8) === crc32(bytes.subarray(12, 13 + bytes[12]));
  return bytes[9] === 0x73 && bytes.readUInt16LE(7) === (crc32(bytes.subarray(9, 20)) & 0xffff);
}

function rarIn(access: RandomAccess): Examine {
  let lastEnd: number | undefined;
  async function findLastEnd(): Promise<number> {
    const from = Math.max(0, access.size - TAIL_BYTES);
    const tail = await access.read(from, TAIL_BYTES);
    return Math.max(...RAR_ENDS.map((end) => (tail.includes(end) ? from + tail.lastIndexOf(end) + end.length : 0)));
  }
  return async (start) => {
    if (!beginsRar(await access.read(start, 256))) return undefined;
    lastEnd ??= await findLastEnd();
    return { statedEnd: lastEnd > start ? lastEnd : undefined };
  };
}

/** The zip that other readers find, since they search from the end. */
async function lastZipIn(access: RandomAccess): Promise<{ start?: number; end: number }> {
  const directory = await findDirectory(access);
  if (!directory) return { end: 0 };
  let { start } = directory;
  // The zip's own plugin reports a broken directory.
  for await (const batch of new Faults().until(readDirectory(access, directory)))
    for (const { offset } of batch) start = Math.min(start, offset);
  return { start, end: directory.end };
}

/** Where the end record and its comment end whose offsets count from `start`. */
async function findZipEnd(access: RandomAccess, start: number, work: Work): Promise<number | undefined> {
  for (let at: number | undefined = start; ; ) {
    spendOnSignature(work);
    at = await findMark(access, END_MARK, at + 1, access.size - END_BYTES + 1);
    if (at === undefined) return undefined;
    const end = await access.read(at, END_BYTES);
    if (at - end.readUInt32LE(12) - end.readUInt32LE(16) === start) return at + END_BYTES + end.readUInt16LE(20);
  }
}

function zipIn(access: RandomAccess, work: Work): Examine {
  const headers = new LocalHeaders(access);
  let last: { start?: number; end: number } | undefined;
  return async (start) => {
    last ??= await lastZipIn(access);
    const lastEnd = last.end > start ? last.end : undefined;
    if (start === last.start) return { statedEnd: lastEnd };
    if (!(await headers.plausibleAt(start, true)) && !headers.isExhausted) return undefined;
    return { statedEnd: undefined, findEnd: async () => (await findZipEnd(access, start, work)) ?? lastEnd };
  };
}

export const FORMATS = [
  { signature: ZIP.local, examinerFor: zipIn },
  { signature: SEVEN_ZIP, examinerFor: sevenZipIn },
  { signature: RAR, examinerFor: rarIn },
  { signature: `${CABINET}\0\0\0\0`, examinerFor: cabIn },
];
