import { untilNul } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { enforce, type Limits } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { type CpioHeader, LONGEST_HEADER, parseHeader } from './header.js';

export interface CpioRecord extends CpioHeader {
  name: Buffer;
  isTrailer: boolean;
  /** Where its data starts, and where the next record does. */
  start: number;
  next: number;
}

export async function readRecord(access: RandomAccess, position: number, limits: Limits): Promise<CpioRecord> {
  const bytes = await access.read(position, LONGEST_HEADER);
  const header = parseHeader(bytes);
  if (!header) throw bytes.length < LONGEST_HEADER ? truncated('the cpio') : damaged('a cpio header is not valid');
  const { length, nameBytes, size, alignment } = header;
  if (position + length + nameBytes > access.size) throw truncated('the cpio');
  enforce(limits, 'maxHeaderBytes', nameBytes, "a cpio member's name");
  const name = untilNul(await access.read(position + length, nameBytes));
  const padded = (count: number): number => Math.ceil(count / alignment) * alignment;
  const start = position + padded(length + nameBytes);
  const isTrailer = size === 0 && name.length === 10 && name.toString('latin1') === 'TRAILER!!!';
  return { ...header, name, isTrailer, start, next: start + padded(size) };
}
