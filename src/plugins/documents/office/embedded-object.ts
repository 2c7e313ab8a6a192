import { CompoundFile, type Node } from '../../../formats/compound/compound-file.js';
import { COMPOUND_SIGNATURE } from '../../../formats/compound/signatures.js';
import { contentsOfObject, isFileStream } from '../../../formats/ole/object.js';
import { asBuffer, hasAt } from '../../../io/bytes.js';
import { type ExpandError, isFault } from '../../../io/expand-error.js';
import { memoryAccess, type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';

/** How much of some content `isForeign` needs. */
export const SIGNATURE_BYTES = 8;
const UNITS_PER_OBJECT = 60;
/** How programs, archives and documents begin. */
const FOREIGN = [
  ...['MZ', '\x7fELF', '#!/', 'L\0\0\0\x01\x14\x02\0'],
  ...['PK\x03\x04', 'Rar!\x1a', '7z\xbc\xaf', 'MSCF'],
  ...['%PDF-', '{\\rt', COMPOUND_SIGNATURE],
];

/** Whether content is a file of its own, wherever in a document it has been put. */
export function isForeign(opening: Buffer): boolean {
  return FOREIGN.some((signature) => hasAt(opening, 0, signature));
}

/** A document's macros and form controls are stored as objects are, but are its own. */
function isMacrosOrControl(nodes: Node[]): boolean {
  const has = (wanted: string): boolean => nodes.some(({ name }) => name === wanted);
  const hasFile = nodes.some((node) => isFileStream(node) && node.name !== 'contents');
  return !hasFile && (has('\x03OCXNAME') || (has('VBA') && has('PROJECT')));
}

/** The files that an object only wraps; `undefined` if the object is a document itself, and must arrive whole. */
export async function unwrapped(file: CompoundFile, storage: Node, context: Context): Promise<Entry[] | undefined> {
  if (isMacrosOrControl(await file.children(storage))) return [];
  const { files, hasMore } = await contentsOfObject(file, storage, context);
  return hasMore ? undefined : files;
}

/** What an object gives that has bytes of its own. One that is broken arrives whole, and is flagged when it is searched. */
export async function* filesInObject(object: RandomAccess, context: Context, filename?: string): AsyncGenerator<Entry> {
  let files: Entry[] | undefined;
  try {
    const file = await CompoundFile.open(object, context.limits, context.work);
    files = await unwrapped(file, file.root, context);
    if (file.hasLosses) files = undefined;
    for await (const node of file.orphans()) if (isFileStream(node)) files = undefined;
  } catch (error) {
    if (!isFault(error)) throw error;
  }
  yield* files ?? [{ filename, content: readRange(object, 0, object.size) }];
}

/** Stores content that has to be read out of order, and charges the limits for it. Its fault flags what is found in it. */
export async function* withStored(
  content: Entry['content'],
  context: Context,
  search: (stored: RandomAccess) => AsyncIterable<Entry>,
): AsyncGenerator<Entry> {
  context.work.spend(UNITS_PER_OBJECT, 'reading embedded objects');
  if (content instanceof Uint8Array) return yield* search(memoryAccess(asBuffer(content)));
  let fault: ExpandError | undefined;
  async function* charged(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of chunks) {
        context.count({ bytes: chunk.length });
        yield chunk;
      }
    } catch (error) {
      if (!isFault(error)) throw error;
      fault = error;
    }
  }
  const stored = await context.sourceOf(charged(content)).seekable();
  try {
    let isReported = false;
    for await (const entry of search(stored)) {
      isReported = true;
      yield { ...entry, error: entry.error ?? fault };
    }
    if (fault && !isReported) yield { content: readRange(stored, 0, stored.size), error: fault };
  } finally {
    await stored.close();
  }
}
