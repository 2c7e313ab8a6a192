import { Faults } from '../../../formats/faults.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, truncated, unlessFault } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';
import { LARGEST_OBJECT_BYTES, type PdfFile, tooLarge } from './file.js';
import type { ObjectIndex } from './object-index.js';
import { LARGEST_OBJECT_STREAM_BYTES, type ObjectStream, readObjectStream } from './object-stream.js';
import { dictionaryOf, PdfStream, type PdfString, Reference, type Resolve, type Value } from './objects.js';
import { Parser } from './parser.js';
import { rebuildIndex } from './rebuild.js';
import { Security } from './security.js';
import { type StreamContext, structureOf } from './streams.js';
import { readIndex } from './xref.js';

const LONGEST_CHAIN = 8;
/** About what a `Map` takes for an entry, and an object stream for itself. */
const ENTRY_BYTES = 64;
const HOLDER_BYTES = 1024;

async function follow(value: Value, load: (number: number) => Promise<Value>): Promise<Value> {
  let target = value;
  for (let step = 0; target instanceof Reference; step++)
    target = step < LONGEST_CHAIN ? await load(target.number) : undefined;
  return target;
}

/** The objects of a PDF's last revision, read as they are asked for. One that cannot be read is null, and a fault. */
export class PdfDocument implements StreamContext {
  security: Security | undefined;
  /** Why something may have been missed. */
  readonly faults = new Faults();
  /** Whether an object was not where the index has it. */
  isMisindexed = false;
  /** Whether the trailer is lost and nothing shows if it named an encryption. */
  mayBeEncrypted = false;
  readonly resolve: Resolve = (value) => follow(value, (number) => this.object(number));
  /** For what is needed to read an object stream, which cannot lie in one. */
  readonly #resolveUncompressed: Resolve = (value) => follow(value, (number) => this.#uncompressedObject(number));
  readonly #objectStreams = new Map<number, ObjectStream | undefined>();
  #heldBytes = 0;

  private constructor(
    readonly file: PdfFile,
    readonly context: Context,
    readonly index: ObjectIndex,
    readonly isRebuilt: boolean,
  ) {}

  /** By its cross-references; `undefined` if they are broken. */
  static async read(file: PdfFile, context: Context): Promise<PdfDocument | undefined> {
    const direct: StreamContext = { file, context, resolve: async (value) => value };
    const index = await unlessFault(readIndex(file, (stream) => structureOf(stream, direct)));
    const root = index?.trailer.get('Root');
    if (!index || !(root instanceof Reference ? index.has(root.number) : root)) return undefined;
    const document = new PdfDocument(file, context, index, false);
    await document.#secure(false);
    return document;
  }

  static async rebuild(file: PdfFile, context: Context): Promise<PdfDocument> {
    const { index, isCut, lostTrailer, faults } = await rebuildIndex(file);
    const document = new PdfDocument(file, context, index, true);
    document.faults.note(isCut ? truncated('the PDF') : faults.first);
    document.mayBeEncrypted = lostTrailer === 'unknown';
    await document.#secure(lostTrailer === 'encrypted');
    for (const holder of [...index.objectStreams]) {
      const position = index.offsetOf(holder) ?? 0;
      for (const number of (await document.objectStream(holder))?.offsets.keys() ?? []) {
        if ((index.offsetOf(number) ?? -1) < position && !index.objectStreams.has(number))
          index.setObjectStream(number, holder);
      }
    }
    return document;
  }

  async object(number: number): Promise<Value> {
    const holderNumber = this.index.objectStreamOf(number);
    if (holderNumber === undefined) return this.#uncompressedObject(number);
    if (overdue()) await breathe();
    const holder = await this.objectStream(holderNumber);
    const offset = holder?.offsets.get(number);
    if (!holder || offset === undefined) return holder?.fault ? undefined : this.#misindexed();
    const parser = new Parser(holder.data.subarray(offset, offset + LARGEST_OBJECT_BYTES));
    const value = parser.value();
    this.file.spendOn(parser);
    if (parser.isOverfull || (parser.isBroken && parser.at >= LARGEST_OBJECT_BYTES)) this.faults.first ??= tooLarge();
    if (parser.isBroken) this.#broken(number);
    return value;
  }

  /** An object stream. Those that were read last are kept, and one that is read again is charged again. */
  async objectStream(number: number): Promise<ObjectStream | undefined> {
    if (this.#objectStreams.has(number)) return this.#objectStreams.get(number);
    const stream = await this.#uncompressedObject(number);
    const { file, context, security } = this;
    const holder =
      stream instanceof PdfStream
        ? await readObjectStream(stream, { file, context, security, resolve: this.#resolveUncompressed })
        : this.#misindexed();
    this.faults.note(holder?.fault);
    this.#heldBytes += weightOf(holder);
    for (const [oldest, kept] of this.#objectStreams) {
      if (this.#heldBytes <= LARGEST_OBJECT_STREAM_BYTES) break;
      this.#heldBytes -= weightOf(kept);
      this.#objectStreams.delete(oldest);
    }
    this.#objectStreams.set(number, holder);
    return holder;
  }

  /** Throws `ENCRYPTED` if no password fits. */
  async decrypted({ bytes, owner }: PdfString): Promise<Buffer> {
    const cipher = owner && (await this.security?.cipherFor('StrF', owner));
    if (!cipher) return bytes;
    const faults = new Faults();
    const chunks: Buffer[] = [];
    for await (const chunk of faults.until(cipher(new ByteReader([bytes]), this.context.work))) chunks.push(chunk);
    // A name or a date that is garbled is no reason to lose its file.
    return Buffer.concat(faults.first ? [] : chunks);
  }

  async #secure(isKnownEncrypted: boolean): Promise<void> {
    const { trailer } = this.index;
    if (!isKnownEncrypted && !trailer.get('Encrypt')) return;
    const settings = dictionaryOf(await this.#resolveUncompressed(trailer.get('Encrypt')));
    if (settings.size === 0) this.isMisindexed = true;
    this.security = new Security(settings, trailer.get('ID'), this.#resolveUncompressed, this.context);
  }

  async #uncompressedObject(number: number): Promise<Value> {
    const offset = this.index.offsetOf(number);
    if (offset === undefined) return undefined;
    const object = await this.faults.tolerate(this.file.objectAt(offset));
    if (object === undefined) return undefined;
    if (object?.reference.number !== number) return this.#misindexed();
    if (object.isBroken) this.#broken(number);
    return object.value;
  }

  #broken(number: number): void {
    // Making an error is slow, and only the first is kept.
    this.faults.first ??= damaged(`object ${number} of the PDF is malformed`);
  }

  #misindexed(): undefined {
    this.isMisindexed = true;
    this.faults.first ??= damaged('an object of the PDF is missing');
    return undefined;
  }
}

function weightOf(holder: ObjectStream | undefined): number {
  return HOLDER_BYTES + (holder ? holder.data.length + holder.offsets.size * ENTRY_BYTES : 0);
}
