import { untilNul } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../entry.js';
import { nameDecoderFor } from '../name-evidence.js';

// Windows's Object Packager writes: the number 2; a label and the file's path, each ending in NUL; two 16-bit numbers, of
// which the second is 1 for a link; a temporary path and the file, each after its length; and the three strings in UTF-16.

const MARK = 2;
const LINK = 1;
const STRINGS_BYTES = 64 * KIB;

/** Where a file lies in the data of an object. */
interface Packaged {
  filename?: string;
  start: number;
  length: number;
}

const lastPiece = (path: string): string => path.slice(Math.max(path.lastIndexOf('\\'), path.lastIndexOf('/')) + 1);
const extensionOf = (name: string): string | undefined => /\.[^. ]{1,16}$/.exec(name)?.[0].toLowerCase();

/** The label is a caption, which may be anything. The file is run under its temporary name, so that tells its kind. */
function trueName(label = '', source = '', temporary = ''): string | undefined {
  const names = [label, source, temporary].map(lastPiece);
  const extension = names.map(extensionOf).findLast(Boolean);
  return names.find((name) => name && extensionOf(name) === extension);
}

function unicodeName(trailer: Buffer): string | undefined {
  const strings: string[] = [];
  for (let at = 0; strings.length < 3 && at + 4 <= trailer.length; ) {
    const end = at + 4 + trailer.readUInt32LE(at) * 2;
    if (end > trailer.length) return undefined;
    strings.push(trailer.toString('utf16le', at + 4, end).split('\0', 1)[0]);
    at = end;
  }
  const [temporary, label, source] = strings;
  return trueName(label, source, temporary);
}

/** The file in an object's native data: what a package holds, or else all of it. `undefined` for a packaged link. */
export async function fileInNativeData(data: RandomAccess, context: Context): Promise<Packaged | undefined> {
  const whole = { start: 0, length: data.size };
  const head = await data.read(0, STRINGS_BYTES);
  if (head.length < 2 || head.readUInt16LE() !== MARK) return data.size > 0 ? whole : undefined;
  const label = untilNul(head.subarray(2));
  const source = untilNul(head.subarray(3 + label.length));
  const kindAt = label.length + source.length + 6;
  if (kindAt + 2 > head.length) return whole;
  const temporaryAt = kindAt + 6;
  const sizeAt = temporaryAt > head.length ? head.length : temporaryAt + head.readUInt32LE(kindAt + 2);
  const isShort = sizeAt + 4 > head.length;
  if (isShort) return head.readUInt16LE(kindAt) === LINK && data.size < KIB ? undefined : whole;
  const [start, length] = [sizeAt + 4, head.readUInt32LE(sizeAt)];
  // What follows the file is only its names. Any more, and this is no package.
  if (data.size - start - length > STRINGS_BYTES) return whole;

  const filename = unicodeName(await data.read(start + length, STRINGS_BYTES));
  if (filename) return { filename, start, length };
  const legacy = [label, source, untilNul(head.subarray(temporaryAt, sizeAt))];
  const decoder = nameDecoderFor(context, 'ansi');
  if (legacy.filter((name) => decoder.see(name)).length > 0) await decoder.judge();
  return { filename: trueName(...legacy.map((name) => decoder.decode(name))), start, length };
}
