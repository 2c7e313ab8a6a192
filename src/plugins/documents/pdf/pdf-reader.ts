import { charsetsFor } from '../../../codecs/text/charsets.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, faultOf } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { PdfDocument } from './document.js';
import { PdfFile, PRICE } from './file.js';
import { dictionaryOf, PdfStream, PdfString, Reference, type Value } from './objects.js';
import { findFiles } from './search.js';
import { openStream } from './streams.js';
import { dateOf, textOf, unicodeOf } from './text.js';

const LONGEST_TEXT_BYTES = 32 * KIB;

/**
 * Skipped: pages, fonts, pictures, scripts, forms and metadata, which are the document itself; files that a later
 * revision replaced or removed; and files that are only linked to. A file's `/Size` and `/CheckSum` are not compared,
 * since writers get both wrong. Cross-references that can be rebuilt without loss get no flag.
 */
export async function* searchPdf(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const file = new PdfFile(access, context.work);
  let document = await PdfDocument.read(file, context);
  let files = document && (await findFiles(document));
  if (!document || !files || document.isMisindexed) {
    document = await PdfDocument.rebuild(file, context);
    files = await findFiles(document);
  }
  for (const [number, names] of files) yield await entryOf(document, number, names);
  document.faults.throwFirst();
}

async function stringOf(document: PdfDocument, value: Value): Promise<Buffer> {
  const string = await document.resolve(value);
  if (!(string instanceof PdfString)) return EMPTY;
  document.file.spend(PRICE.object + string.bytes.length * PRICE.slowByte);
  return (await document.decrypted(string)).subarray(0, LONGEST_TEXT_BYTES);
}

async function nameOf(document: PdfDocument, candidates: Value[]): Promise<string | undefined> {
  const { filenameEncoding } = document.context;
  for (const candidate of candidates) {
    const bytes = await stringOf(document, candidate);
    const local = filenameEncoding && (await charsetsFor(filenameEncoding)).decodeAs(bytes, filenameEncoding);
    const name = (unicodeOf(bytes) ?? (local || textOf(bytes))).replace(/\0$/, '');
    if (name) return name;
  }
  return undefined;
}

/** If even its name is locked, this throws: the PDF then arrives whole and flagged. */
async function entryOf(document: PdfDocument, number: number, names: Value[]): Promise<Entry> {
  const { resolve } = document;
  const entry: Entry = { content: EMPTY, filename: await nameOf(document, names) };
  const stream = await resolve(new Reference(number, 0));
  if (!(stream instanceof PdfStream))
    return { ...entry, error: document.faults.first ?? damaged('the PDF lists a file that it does not hold') };
  const type = await resolve(stream.dictionary.get('Subtype'));
  const parameters = dictionaryOf(await resolve(stream.dictionary.get('Params')));
  if (typeof type === 'string' && type.includes('/')) entry.contentType = type;
  entry.modified = dateOf(textOf(await stringOf(document, parameters.get('ModDate'))));
  // Strings are encrypted along with streams, so one that can be read shows that neither is.
  if (
    document.mayBeEncrypted &&
    !entry.modified &&
    !/^[\p{L}\p{N}\x20-\x7e]+\.[a-z\d]{2,5}$/iu.test(entry.filename ?? '')
  )
    return { ...entry, error: damaged('the PDF has lost its trailer, without which this file may be ciphertext') };
  return openStream(stream, 'EFF', document).then(
    ({ data, doubt }) => ({ ...entry, content: data, error: doubt }),
    (error) => ({ ...entry, error: faultOf(error) }),
  );
}
