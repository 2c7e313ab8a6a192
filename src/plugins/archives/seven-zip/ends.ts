import { hasAt } from '../../../io/bytes.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { ArchiveInput } from './input.js';

const CAB = { headerBytes: 52, flags: 30, hasReserve: 4, signatureStart: 44, signatureSize: 48 };
const LZH = { headerBytes: 21, packedSize: 7, level: 20 };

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

/** 7-Zip counts into an lzh the bytes that it has tried as one more header, so the members are measured here. */
async function endOfLzh(access: RandomAccess, members: number): Promise<number> {
  let position = 0;
  for (let count = 0; count < members; count++) {
    const header = await access.read(position, LZH.headerBytes);
    if (header.length < LZH.headerBytes) return position;
    position +=
      (header[LZH.level] === 2 ? header.readUInt16LE(0) : header[0] + 2) + header.readUInt32LE(LZH.packedSize);
  }
  return hasAt(await access.read(position, 1), 0, '\0') ? position + 1 : position;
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
