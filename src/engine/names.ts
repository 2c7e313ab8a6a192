import { UNPRINTABLE } from '../io/printable.js';

/** What most file systems allow in one name, in bytes. */
const LONGEST_NAME = 255;
const LONGEST_EXTENSION = 16;
/** The most bytes of folders that one entry's name may put in a path. */
const LONGEST_FOLDERS = 2048;
/** Windows opens a device for these, whatever extension follows. */
const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) {0,255}(\.|$)/i;
/** Anything in a name that calls for a closer look. */
const DOUBTFUL = /[^\w .,+()=-]|^[ .]|[ .]$|^(con|prn|aux|nul|com|lpt)/i;

export function splitExtension(name: string): [stem: string, extension: string] {
  const dot = name.lastIndexOf('.');
  return dot > 0 && name.length - dot <= LONGEST_EXTENSION ? [name.slice(0, dot), name.slice(dot)] : [name, ''];
}

/** `stem` and `ending` as one name, the stem shortened to fit. */
export function fitted(stem: string, ending: string): string {
  if ((stem.length + ending.length) * 3 <= LONGEST_NAME) return stem + ending;
  const room = Buffer.allocUnsafe(LONGEST_NAME - Buffer.byteLength(ending));
  // `write` stops before a character that does not fit.
  return room.toString('utf8', 0, room.write(stem)) + ending;
}

function withoutTrailingDots(name: string): string {
  let end = name.length;
  while (name[end - 1] === '.' || name[end - 1] === ' ') end--;
  return name.slice(0, end);
}

/** One name that is safe on Windows, macOS and Linux; empty if nothing is left of it. */
export function safeName(name: string): string {
  if (name.length <= LONGEST_NAME && !DOUBTFUL.test(name)) return name;
  const clean = withoutTrailingDots(
    name
      .replace(UNPRINTABLE, '_')
      .replace(/[<>:"|?*/\\]/g, '_')
      .trim(),
  );
  const short = withoutTrailingDots(fitted(...splitExtension(clean)));
  return DEVICE.test(short) ? fitted(...splitExtension(`_${short}`)) : short;
}

/**
 * A stored name as safe folders, each with its slash, and a safe file name. Drives, roots and `..` are dropped, and so
 * are folders too deep for a file system.
 */
export function safePath(stored: string): { folders: string; name: string | undefined } {
  if (!stored.includes('/') && !stored.includes('\\')) return { folders: '', name: safeName(stored) || undefined };
  const segments = (stored[1] === ':' ? stored.replace(/^[a-z]:(?=[/\\])/i, '') : stored).split(/[/\\]/);
  let name = '';
  while (!name && segments.length > 0) name = safeName(segments.pop() ?? '');
  let folders = '';
  for (const segment of segments) {
    if (folders.length * 3 > LONGEST_FOLDERS && Buffer.byteLength(folders) > LONGEST_FOLDERS) break;
    const folder = safeName(segment);
    if (folder) folders += `${folder}/`;
  }
  return { folders, name: name || undefined };
}

/** The `name` of `safePath`, at less cost. */
export function safeFileName(stored: string): string | undefined {
  return safePath(stored.slice(stored.lastIndexOf('/') + 1)).name ?? safePath(stored).name;
}

/** Whether a system has put this beside the files that were meant. */
export function isSidecar(folders: string, name: string): boolean {
  return /^(\._|\.DS_Store$|Thumbs\.db$)/i.test(name) || /(^|\/)__MACOSX\//.test(folders);
}
