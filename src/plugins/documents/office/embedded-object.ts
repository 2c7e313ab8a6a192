import { CABINET, RAR, SEVEN_ZIP, ZIP } from '../../../codecs/magic-numbers.js';
import { CompoundFile, type Node } from '../../../formats/compound/compound-file.js';
import { COMPOUND_SIGNATURE } from '../../../formats/compound/signatures.js';
import { Faults } from '../../../formats/faults.js';
import { contentsOfObject, isFileStream } from '../../../formats/ole/object.js';
import { asBuffer, hasAt } from '../../../io/bytes.js';
import { unlessFault } from '../../../io/expand-error.js';
import { memoryAccess, type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';

/** How much of some content `isForeign` needs. */
export const SIGNATURE_BYTES = 8;
const UNITS_PER_OBJECT = 60;
const PROGRAMS = ['MZ', '\x7fELF', '#!/', 'L\0\0\0\x01\x14\x02\0'];
const FOREIGN = [...PROGRAMS, ZIP.local, RAR, SEVEN_ZIP, CABINET, '%PDF-', '{\\rt', COMPOUND_SIGNATURE];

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

async function filesOfSound(object: RandomAccess, context: Context): Promise<Entry[] | undefined> {
  const file = await CompoundFile.open(object, context.limits, context.work);
  const files = await unwrapped(file, file.root, context);
  for await (const node of file.orphans()) if (isFileStream(node)) return undefined;
  return file.hasLosses ? undefined : files;
}

/** The files in an object that is a compound file. A broken one arrives whole, and is flagged when it is searched. */
export async function* filesInObject(object: RandomAccess, context: Context, filename?: string): AsyncGenerator<Entry> {
  const files = await unlessFault(filesOfSound(object, context));
  yield* files ?? [{ filename, content: readRange(object, 0, object.size) }];
}

/** Counts bytes that no entry yields toward the limits. */
export async function* counted(chunks: AsyncIterable<Uint8Array>, context: Context): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    context.count({ bytes: chunk.length });
    yield chunk;
  }
}

/** Stores content that has to be read out of order, and charges the limits for it. Its fault flags what is found in it. */
export async function* withStored(
  content: Entry['content'],
  context: Context,
  search: (stored: RandomAccess) => AsyncIterable<Entry>,
): AsyncGenerator<Entry> {
  context.work.spend(UNITS_PER_OBJECT, 'reading embedded objects');
  if (content instanceof Uint8Array) return yield* search(memoryAccess(asBuffer(content)));
  const faults = new Faults();
  const stored = await context.sourceOf(faults.until(counted(content, context))).seekable();
  const fault = faults.first;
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
