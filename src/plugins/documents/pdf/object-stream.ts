import { Faults } from '../../../formats/faults.js';
import { ChunkList } from '../../../io/chunk-list.js';
import { damaged, type ExpandError, unsupported } from '../../../io/expand-error.js';
import { enforce, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { PRICE } from './file.js';
import { isCount, type PdfStream } from './objects.js';
import { Parser } from './parser.js';
import { type StreamContext, structureOf } from './streams.js';

/** Real ones hold a few hundred objects, in well under a megabyte. */
export const LARGEST_OBJECT_STREAM_BYTES = 64 * MIB;
const MOST_OBJECTS = 500_000;

/** A stream that holds objects (ISO 32000, section 7.5.7). */
export interface ObjectStream {
  data: Buffer;
  /** Where each object starts in `data`, by its number. */
  offsets: Map<number, number>;
  /** Why some of it may be missing. */
  fault: ExpandError | undefined;
}

export async function readObjectStream(stream: PdfStream, reading: StreamContext): Promise<ObjectStream> {
  const list = new ChunkList();
  let size = 0;
  const faults = new Faults();
  // One that is too large is still read on, so that the limits can tell a bomb.
  for await (const chunk of faults.until(structureOf(stream, reading))) {
    size += chunk.length;
    enforce(reading.context.limits, 'maxPartBytes', size, 'the size of an object stream');
    if (size <= LARGEST_OBJECT_STREAM_BYTES) list.push(chunk);
  }
  const fault = size > LARGEST_OBJECT_STREAM_BYTES ? unsupported('a PDF object stream of over 64 MiB') : faults.first;
  const data = await list.joinPaced();
  const count = await reading.resolve(stream.dictionary.get('N'));
  const first = await reading.resolve(stream.dictionary.get('First'));
  const offsets = new Map<number, number>();
  if (!isCount(count) || !isCount(first) || count > MOST_OBJECTS)
    return { data, offsets, fault: fault ?? damaged('an object stream of the PDF has no usable list') };
  reading.file.spend(Math.min(count, data.length) * PRICE.row + Math.min(first, data.length) * PRICE.byte);
  const parser = new Parser(data.subarray(0, first));
  for (let index = 0; index < count; index++) {
    const number = parser.digits();
    const offset = parser.digits();
    if (offset < 0) break;
    offsets.set(number, first + offset);
    if (index % 1024 === 0 && overdue()) await breathe();
  }
  return { data, offsets, fault };
}
