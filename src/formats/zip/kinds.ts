// Attributes have no checksum, and many readers ignore them, so they make a member no file only where all else agrees.

import { ByteReader } from '../../io/byte-reader.js';
import { unlessFault } from '../../io/expand-error.js';
import type { Entry } from '../entry.js';
import { LONGEST_LINK } from '../link-target.js';
import { FLAG, type Member } from './records.js';
import { STORED } from './unpack.js';

const DOS_FOLDER = 0x10;
const UNIX = { fifo: 1, characterDevice: 2, folder: 4, blockDevice: 6, file: 8, link: 10 };
/** The most that encryption adds, with a compressed stream of nothing. */
const LOCKED_NOTHING_BYTES = 48;
/** What scripts and markup have and paths do not: their punctuation, an option, a URL, a sentence, or too long a name. */
const NO_PATH = /[<>|"*?;`$%^={}]|&&| [-/]\w|:\/\/|( [^/ ]+){8}|[^/\\]{256}/;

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

/** Whether a folder or device stores enough to have content, though it states none. */
export function mayHaveContent({ flags, method, packedSize }: Member): boolean {
  return packedSize > (flags & FLAG.encrypted ? LOCKED_NOTHING_BYTES : method === STORED ? 0 : 2);
}

export function isMarkedAsLink(member: Member): boolean {
  return unixKind(member) === UNIX.link && (member.size ?? 0) <= LONGEST_LINK;
}

/** Whether it is marked as a link, and is not plainly something else. */
export function mayBeLink(member: Member, { content, error }: Entry): boolean {
  if (!isMarkedAsLink(member)) return false;
  return content instanceof Uint8Array ? !content.some((byte) => byte < 0x20) : !error;
}

/** The start of an entry's content, which is used up; `undefined` if that has a fault. */
export async function startOf({ content }: Entry, length: number): Promise<Buffer | undefined> {
  const reader = new ByteReader(content instanceof Uint8Array ? [content] : content);
  return unlessFault(reader.read(length)).finally(() => reader.close());
}

/** Whether what a folder or a link holds is sound, and is nothing or a short path. */
export async function holdsNoFile(entry: Entry): Promise<boolean> {
  const bytes = await startOf(entry, LONGEST_LINK + 1);
  return (
    bytes !== undefined && !entry.error && !bytes.some((byte) => byte < 0x20) && !NO_PATH.test(bytes.toString('latin1'))
  );
}
