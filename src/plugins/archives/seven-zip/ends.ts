import { hasAt } from '../../../io/bytes.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { ArchiveInput } from './input.js';
import { endOfLzh } from './lzh.js';

const CAB = { headerBytes: 52, flags: 30, hasReserve: 4, signatureStart: 44, signatureSize: 48 };

/** A signed cab's header tells where its signature lies, just past its end. */
async function afterCabSignature(access: RandomAccess, end: number): Promise<number> {
  const header = await access.read(0, CAB.headerBytes);
  const isSigned =
    header.length === CAB.headerBytes &&
    (header[CAB.flags] & CAB.hasReserve) !== 0 &&
    header.readUInt32LE(CAB.signatureStart) === end &&
    hasAt(await access.read(end, 2), 0, '\x30\x82');
  return isSigned ? end + header.readUInt32LE(CAB.signatureSize) : end;
}

/** Where an archive ends in its first volume, given where 7-Zip says that it does and how many members it lists. */
export async function trueEnd(
  { format, volumes: [access] }: ArchiveInput,
  stated: number,
  members: number,
): Promise<number> {
  if (format.name === 'lzh') return endOfLzh(access, members);
  return format.name === 'cab' ? afterCabSignature(access, stated) : stated;
}
