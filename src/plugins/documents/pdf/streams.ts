import { decodeFlate } from '../../../codecs/pdf-filters/flate.js';
import { damaged, type ExpandError, truncated } from '../../../io/expand-error.js';
import { readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { type PdfFile, PRICE } from './file.js';
import { decodingOf, filtered } from './filters.js';
import { dictionaryOf, type PdfStream, type Resolve } from './objects.js';
import type { Security, Use } from './security.js';

/** What it takes to read a stream. */
export interface StreamContext {
  file: PdfFile;
  context: Context;
  resolve: Resolve;
  security?: Security;
}

interface OpenStream {
  data: AsyncIterable<Buffer>;
  /** Why the data may not be all of it. */
  doubt: ExpandError | undefined;
}

/** Throws if the stream cannot be decoded or decrypted, so that its stored bytes never pass for its data. */
export async function openStream(stream: PdfStream, use: Use, reading: StreamContext): Promise<OpenStream> {
  const { file, context, resolve, security } = reading;
  const { dictionary, start, owner } = stream;
  const { filters, cryptFilter } = await decodingOf(stream, resolve);
  if (cryptFilter && cryptFilter !== 'Identity' && !security)
    throw damaged('a stream is encrypted, but its PDF is not');
  const cipher = await security?.cipherFor(use, owner, cryptFilter);
  const { length, basis } = await file.extentOf(stream, await resolve(dictionary.get('Length')));
  file.spend(length * PRICE.byte + (filters.length + 1) * PRICE.filter);
  const data = filtered(readRange(file.access, start, length), cipher ? [cipher, ...filters] : filters, context);
  if (basis === 'cut') return { data, doubt: truncated('the PDF') };
  // Flate shows by itself whether it is whole.
  if (basis === 'stated' || filters.includes(decodeFlate)) return { data, doubt: undefined };
  const size = await resolve(dictionaryOf(await resolve(dictionary.get('Params'))).get('Size'));
  return { data, doubt: size === length ? undefined : damaged('a stream of the PDF does not have its stated length') };
}

/** The data of a stream that is structure. No entry yields it, so it is charged here. */
export async function* structureOf(stream: PdfStream, reading: StreamContext): AsyncGenerator<Buffer> {
  for await (const chunk of (await openStream(stream, 'StmF', reading)).data) {
    reading.context.count({ bytes: chunk.length });
    yield chunk;
  }
}
