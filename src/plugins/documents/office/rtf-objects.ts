import { objectDataOfRtf } from '../../../codecs/rtf/object-data.js';
import { pieceOf } from '../../../formats/compound/compound-sectors.js';
import { COMPOUND_SIGNATURE } from '../../../formats/compound/signatures.js';
import { fileInNativeData } from '../../../formats/ole/package.js';
import { hasAt } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { filesInObject, withStored } from './embedded-object.js';

// An object is a version, a format, three names and the native data, each of the last four after its length; then a
// picture of itself ([MS-OLEDS], section 2.2).

/** Nothing, a link, and two kinds of picture. An embedded object is 2. */
const FORMATS_WITHOUT_DATA = [0, 1, 3, 5];

/** `undefined` if the header is broken. */
async function findNativeData(object: RandomAccess): Promise<{ start: number; length: number } | undefined> {
  let [start, length] = [8, 0];
  for (let field = 0; field < 4; field++) {
    const stated = await object.read(start + length, 4);
    if (stated.length < 4) return undefined;
    [start, length] = [start + length + 4, stated.readUInt32LE()];
  }
  return { start, length };
}

async function* exactly(object: RandomAccess, start: number, length: number): AsyncGenerator<Buffer> {
  yield* readRange(object, start, length);
  if (start + length > object.size) throw truncated('an object in the RTF');
}

async function* filesInOle1(object: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const header = await object.read(0, 8);
  // Some writers leave the header out.
  if (hasAt(header, 0, COMPOUND_SIGNATURE)) return yield* filesInObject(object, context);
  const format = header.length === 8 ? header.readUInt32LE(4) : 0;
  if (FORMATS_WITHOUT_DATA.includes(format)) return;
  const native = await findNativeData(object);
  const whole = readRange(object, 0, object.size);
  if (!native) return yield { content: whole, error: damaged('an object in the RTF has a bad header') };
  const data = pieceOf(object, native.start, native.length);
  if (hasAt(await data.read(0, 8), 0, COMPOUND_SIGNATURE)) return yield* filesInObject(data, context);
  const file = await fileInNativeData({ ...data, size: native.length }, context);
  if (file) yield { filename: file.filename, content: exactly(object, native.start + file.start, file.length) };
}

export async function* searchRtf(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const pieces = objectDataOfRtf(readRange(access, 0, access.size), context.work);
  async function* objectFrom(first: Buffer): AsyncGenerator<Buffer> {
    for (let piece: unknown = first; piece instanceof Buffer; piece = (await pieces.next()).value) yield piece;
  }
  for await (const first of pieces) {
    context.count({ entries: 1 });
    if (first !== 'end') yield* withStored(objectFrom(first), context, (object) => filesInOle1(object, context));
  }
}
