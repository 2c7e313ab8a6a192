import { SPACE } from '../io/bytes.js';
import { KIB } from '../io/limits.js';

/** Linux's PATH_MAX. */
export const LONGEST_LINK = 4 * KIB;

/** Whether a symbolic link's data can be a path. If not, it is content, which readers that know no links write out. */
export function isLinkTarget(data: Buffer): boolean {
  // Some writers end the path with a NUL.
  return data.every((byte, at) => byte >= SPACE || (byte === 0 && at === data.length - 1));
}
