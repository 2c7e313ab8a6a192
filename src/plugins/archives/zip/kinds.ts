// Attributes have no checksum, so they make a member no file only where all else agrees with them.
import { KIB } from '../../../io/limits.js';
import type { Entry } from '../../contract.js';
import type { Member } from './records.js';

const DOS_FOLDER = 0x10;
const UNIX = { fifo: 1, characterDevice: 2, folder: 4, blockDevice: 6, file: 8, link: 10 };
const LONGEST_LINK = 4 * KIB;

/** Folders and links have their owner's execute bit, if they have any permissions. */
function unixKind({ attributes }: Member): number {
  const kind = attributes >>> 28;
  const permissions = (attributes >>> 16) & 0o777;
  const lacksBit = permissions !== 0 && !(permissions & 0o100);
  return lacksBit && (kind === UNIX.folder || kind === UNIX.link) ? UNIX.file : kind;
}

/** Whether it is no folder or device. */
export function isFile(member: Member, filename: string): boolean {
  if (member.size) return true;
  if (/[/\\]$/.test(filename)) return false;
  const kind = unixKind(member);
  return kind === UNIX.file || !(member.attributes & DOS_FOLDER || Object.values(UNIX).includes(kind));
}

/** A link's content is its target, which is a short path. */
export function isLink(member: Member, { content, error }: Entry): boolean {
  if (unixKind(member) !== UNIX.link || (member.size ?? 0) > LONGEST_LINK) return false;
  return content instanceof Uint8Array ? !content.some((byte) => byte < 0x20) : !error;
}
