import { decodeAscii85, decodeAsciiHex } from '../../../codecs/pdf-filters/ascii.js';
import { decodeFlate } from '../../../codecs/pdf-filters/flate.js';
import { decodeLzw } from '../../../codecs/pdf-filters/lzw.js';
import { undoPrediction } from '../../../codecs/pdf-filters/predictor.js';
import { decodeRunLength } from '../../../codecs/pdf-filters/run-length.js';
import { Faults } from '../../../formats/faults.js';
import { ByteReader, type Chunks } from '../../../io/byte-reader.js';
import { unsupported } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';
import type { Filter } from './ciphers.js';
import { PRICE } from './file.js';
import { countOr, dictionaryOf, listOf, type PdfStream, type Resolve } from './objects.js';

const MOST_FILTERS = 16;
const PLAIN_FILTERS = new Map<unknown, Filter>([
  ['ASCIIHexDecode', decodeAsciiHex],
  ['AHx', decodeAsciiHex],
  ['ASCII85Decode', decodeAscii85],
  ['A85', decodeAscii85],
  ['RunLengthDecode', decodeRunLength],
  ['RL', decodeRunLength],
]);
/** Their input is a picture file in its own right, and that is what was attached. */
const PICTURE_FILTERS: unknown[] = ['DCTDecode', 'DCT', 'JPXDecode'];

interface Decoding {
  filters: Filter[];
  /** The crypt filter that the stream names for itself. */
  cryptFilter?: string;
}

/** What a stream's `/Filter` and `/DecodeParms` ask for (ISO 32000, section 7.4). */
export async function decodingOf({ dictionary }: PdfStream, resolve: Resolve): Promise<Decoding> {
  const names = listOf(await resolve(dictionary.get('Filter')));
  const allParameters = listOf(await resolve(dictionary.get('DecodeParms') ?? dictionary.get('DP')));
  if (names.length > MOST_FILTERS) throw unsupported(`a PDF stream with more than ${MOST_FILTERS} filters`);
  const decoding: Decoding = { filters: [] };
  for (const [index, stated] of names.entries()) {
    const name = await resolve(stated);
    const parameters = dictionaryOf(await resolve(allParameters[index]));
    const setting = async (key: string, usual: number) => countOr(await resolve(parameters.get(key)), usual);
    const plain = PLAIN_FILTERS.get(name);
    if (plain) decoding.filters.push(plain);
    else if (name === 'Crypt') decoding.cryptFilter = String((await resolve(parameters.get('Name'))) ?? 'Identity');
    else if (name === 'FlateDecode' || name === 'Fl' || name === 'LZWDecode' || name === 'LZW') {
      const earlyChange = Math.min(await setting('EarlyChange', 1), 1);
      decoding.filters.push(name.startsWith('Fl') ? decodeFlate : (reader) => decodeLzw(reader, earlyChange));
      const predictor = await setting('Predictor', 1);
      if (predictor <= 1) continue;
      const colors = await setting('Colors', 1);
      const bits = await setting('BitsPerComponent', 8);
      const columns = await setting('Columns', 1);
      decoding.filters.push((reader) => undoPrediction(reader, { predictor, colors, bits, columns }));
    } else if (!PICTURE_FILTERS.includes(name) || index < names.length - 1) {
      throw unsupported(`the PDF filter ${typeof name === 'string' ? name.slice(0, 40) : 'without a name'}`);
    }
  }
  return decoding;
}

/**
 * Runs `input` through the filters. One that fails just ends, so that the next still gets all that it gave, and the
 * first fault is thrown last. What passes between them is charged; the output is not.
 */
export async function* filtered(input: Chunks, filters: Filter[], context: Context): AsyncGenerator<Buffer> {
  const faults = new Faults();
  async function* stage(chunks: Chunks, index: number): AsyncGenerator<Buffer> {
    const reader = new ByteReader(chunks);
    try {
      for await (const chunk of faults.until(filters[index](reader, context.work))) {
        if (index < filters.length - 1) context.count({ bytes: chunk.length });
        if (filters[index] !== decodeFlate) context.work.spend(chunk.length * PRICE.slowByte, 'decoding a PDF');
        if (overdue()) await breathe();
        if (chunk.length > 0) yield chunk;
      }
    } finally {
      await reader.close();
    }
  }
  yield* filters.reduce<Chunks>((chunks, _, index) => stage(chunks, index), input) as AsyncIterable<Buffer>;
  faults.throwFirst();
}
