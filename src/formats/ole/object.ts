import { KIB } from '../../io/limits.js';
import type { CompoundFile, Node } from '../compound/compound-file.js';
import { pieceOf } from '../compound/compound-sectors.js';
import type { Context, Entry } from '../entry.js';
import { fileInNativeData } from './package.js';

/** The data of an OLE 1 object, after a 32-bit size ([MS-OLEDS], section 2.3.6). */
const NATIVE = '\x01ole10native';
const SIZE_BYTES = 4;
/** Streams that are a file as it would be saved. */
const FILE_STREAMS = new Set([NATIVE, 'package', 'package_stream', 'embeddedodf', 'attachcontents', 'contents']);
/** What may be skipped: OLE's own streams, whose names start with a control character, and an object's icon and settings. */
const BOOKKEEPING = /^([^ -\uffff]|(properties_stream|attachdesc|attachpres|richeditflags|ole)$)/i;

export interface ObjectContents {
  files: Entry[];
  /** Whether it holds anything else, as an old Office document or a formula does. */
  hasMore: boolean;
}

export function isFileStream({ name, isStream }: Node): boolean {
  return isStream && FILE_STREAMS.has(name.toLowerCase());
}

/** `AttachDesc` ends with four names in UTF-16, each after its length. The same in ANSI and 24 other bytes come first. */
function attachedName(description: Buffer): string | undefined {
  let at = 4;
  for (let index = 0; index < 4; index++) at += 1 + description[at];
  at += 24;
  const names = Array.from({ length: 3 }, () => {
    const start = at + 1;
    at = start + description[at] * 2;
    return at <= description.length ? description.toString('utf16le', start, at) : '';
  });
  return names.toSorted((a, b) => b.length - a.length)[0] || undefined;
}

/** The file in one of an object's streams; `undefined` if it is empty or only a link. */
export async function fileInStream(file: CompoundFile, node: Node, context: Context): Promise<Entry | undefined> {
  if (node.size === 0) return undefined;
  if (node.name.toLowerCase() !== NATIVE) return { content: file.stream(node) };
  const stream = file.access(node);
  const found = await fileInNativeData(pieceOf(stream, SIZE_BYTES, node.size), context);
  return found && { filename: found.filename, content: file.range(stream, SIZE_BYTES + found.start, found.length) };
}

/** Takes the files of an OLE object out of their wrapping. */
export async function contentsOfObject(file: CompoundFile, storage: Node, context: Context): Promise<ObjectContents> {
  const children = await file.children(storage);
  const description = children.find(({ name, isStream }) => isStream && name === 'AttachDesc');
  const files: Entry[] = [];
  for (const node of children.filter(isFileStream)) {
    const entry = await fileInStream(file, node, context);
    if (entry && description && files.length === 0)
      entry.filename ??= attachedName(await file.access(description).read(0, 4 * KIB));
    if (entry) files.push(entry);
  }
  return { files, hasMore: children.some((node) => !isFileStream(node) && !BOOKKEEPING.test(node.name)) };
}
