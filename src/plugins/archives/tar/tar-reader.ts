import { isUtf8 } from '#platform/bytes';
import { readExactly } from '../../../codecs/stream-sequence.js';
import type { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { nameDecoderFor } from '../../../formats/name-evidence.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { EMPTY, untilNul } from '../../../io/bytes.js';
import { ambiguous, damaged, type ExpandError, splitVolume, truncated } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { SizeAmbiguity } from './ambiguity.js';
import { BLOCK_BYTES, endsInSlash, hasValidChecksum, padded, parseHeader, type TarHeader } from './header.js';
import { type PaxRecords, parsePax, paxValue } from './pax.js';
import { SeekingReader } from './seeking-reader.js';
import { BOOKKEEPING, isBlank, leftoverHoldsFile, skipsBookkeeping } from './skipped.js';
import { fillHoles, readGnuMap, readPaxMap, type SparseMap } from './sparse.js';

const WHAT = 'the tar';
const ZERO_BLOCK = Buffer.alloc(BLOCK_BYTES);
/** Type flags. By POSIX, any that is not known is a regular file. */
const DESCRIBES_NEXT = 'xXLKg';
const LINKS_FOLDERS_DEVICES = '123456';

class TarReader {
  /** The first fault between members. It is thrown last, so that the members after it arrive. */
  fault: ExpandError | undefined;
  readonly #reader: ByteReader;
  readonly #context: Context;
  readonly #names: NameDecoder;
  readonly #ambiguity: SizeAmbiguity;
  #pax: PaxRecords = [];
  #longName: Buffer | undefined;
  #describedBytes = 0;
  #globalTime: string | undefined;

  constructor(reader: ByteReader, context: Context) {
    this.#reader = reader;
    this.#context = context;
    this.#names = nameDecoderFor(context, 'any');
    this.#ambiguity = new SizeAmbiguity(reader);
  }

  async *entries(): AsyncGenerator<Entry> {
    const reader = this.#reader;
    for (;;) {
      const header = parseHeader(reader.buffer) ?? (await this.#findHeader());
      if (!header) break;
      const block = reader.take(BLOCK_BYTES);
      if (DESCRIBES_NEXT.includes(header.kind)) {
        await this.#readDescription(header);
        continue;
      }
      const gnuMap = header.kind === 'S' ? await readGnuMap(block, reader, this.#context.limits) : undefined;
      if (gnuMap?.holdsHeader) this.#ambiguity.isConfirmed ||= this.#ambiguity.isSuspected;
      let size = this.#sizeOf(header);
      if (size > 0 && LINKS_FOLDERS_DEVICES.includes(header.kind) && (await this.#lacksData())) size = 0;
      const end = reader.position + size;
      const next = reader.position + padded(size);
      const paxName = paxValue(this.#pax, 'GNU.sparse.name') ?? paxValue(this.#pax, 'path');
      const name = paxName === undefined ? (this.#longName ?? header.name) : Buffer.from(paxName, 'latin1');
      this.#ambiguity.seeMember(header, name, size);
      // V7 marks a folder only by its slash.
      const isFolder = size === 0 && endsInSlash(name);
      if (isFolder || LINKS_FOLDERS_DEVICES.includes(header.kind) || BOOKKEEPING.has(header.kind)) {
        this.#context.count({ entries: 1 });
        if (size > 0 && !(await skipsBookkeeping(this.#ambiguity.watch(end), header.kind)))
          this.fault ??= ambiguous('a tar member that is marked as no file has content, which some programs extract');
      } else {
        const statesUtf8 = paxName !== undefined && isUtf8(name) && paxValue(this.#pax, 'hdrcharset') !== 'BINARY';
        if (!statesUtf8 && this.#names.see(name)) await this.#names.judge();
        const filename = statesUtf8 ? name.toString() : this.#names.decode(name);
        const modified = new Date(Number(paxValue(this.#pax, 'mtime') ?? this.#globalTime ?? header.seconds) * 1000);
        const sparse = gnuMap || this.#pax.length > 0 ? await this.#sparseContent(gnuMap, size) : undefined;
        if (header.kind === 'M') yield { filename, modified, content: EMPTY, error: splitVolume('tar') };
        else if (sparse) yield { filename, modified, ...sparse };
        else yield { filename, modified, content: this.#content(size), statedSize: size };
      }
      this.#forget();
      if (this.#ambiguity.isSuspected) await this.#ambiguity.finishMember(end, next);
      if (reader.buffer.length >= next - reader.position) reader.drop(next - reader.position);
      else if (!(await reader.skipTo(next))) throw truncated(WHAT);
    }
    if (this.#ambiguity.isConfirmed)
      this.fault ??= ambiguous('the size of a tar member can be read in two ways, so programs differ on the content');
  }

  #sizeOf(header: TarHeader): number {
    const stated = this.#pax.length === 0 ? Number.NaN : Number(paxValue(this.#pax, 'size'));
    return Number.isSafeInteger(stated) && stated >= 0 ? stated : header.size;
  }

  #content(size: number): Entry['content'] {
    const reader = this.#reader;
    const ambiguity = this.#ambiguity;
    if (reader.buffer.length >= size && !ambiguity.isSuspected) return reader.take(size);
    const end = reader.position + size;
    return (async function* () {
      yield* ambiguity.isSuspected ? ambiguity.watch(end) : reader.stream(size);
      if (reader.position < end) throw truncated(WHAT);
    })();
  }

  /** `undefined` if the member is not sparse. */
  async #sparseContent(gnuMap: SparseMap | undefined, size: number): Promise<Entry | undefined> {
    const ambiguity = this.#ambiguity;
    const reader = ambiguity.isSuspected ? new ByteReader(ambiguity.watch(this.#reader.position + size)) : this.#reader;
    const end = reader.position + size;
    const map = gnuMap ?? (await readPaxMap(this.#pax, reader, end, this.#context.limits));
    if (!map) return undefined;
    return { content: fillHoles(map, reader, end), statedSize: Number.isSafeInteger(map.size) ? map.size : size };
  }

  /** Some writers give a link or a folder a size, and no data. */
  async #lacksData(): Promise<boolean> {
    const reader = this.#reader;
    if (!(await reader.fill(BLOCK_BYTES))) return true;
    return hasValidChecksum(reader.buffer) || ZERO_BLOCK.equals(reader.buffer.subarray(0, BLOCK_BYTES));
  }

  #forget(): void {
    if (this.#describedBytes === 0) return;
    this.#pax = [];
    this.#longName = undefined;
    this.#describedBytes = 0;
  }

  async #readDescription({ kind, size }: TarHeader): Promise<void> {
    const total = this.#describedBytes + size + BLOCK_BYTES;
    enforce(this.#context.limits, 'maxHeaderBytes', total - BLOCK_BYTES, "a tar member's metadata");
    const blocks = await readExactly(this.#reader, padded(size), WHAT);
    const bytes = blocks.subarray(0, size);
    this.#ambiguity.seeDescription(kind, blocks);
    if (kind === 'g') return this.#applyGlobal(bytes);
    this.#describedBytes = total;
    if (kind === 'L') this.#longName = untilNul(bytes);
    else if (kind !== 'K' && !parsePax(bytes, this.#pax))
      this.fault ??= damaged('a pax header in the tar is not valid');
  }

  /** Of what holds for all later members, readers agree only on the time. */
  #applyGlobal(bytes: Buffer): void {
    const records: PaxRecords = [];
    parsePax(bytes, records);
    if (records.some(([key]) => key === 'mtime')) this.#globalTime = paxValue(records, 'mtime');
    this.#context.count({ entries: 1 });
  }

  /**
   * Moves on to the next header. Tars are joined end to end and lack their end blocks, so zeros end nothing. Other
   * bytes after two zero blocks are a tape's leftovers; anywhere else they are a broken header.
   */
  async #findHeader(): Promise<TarHeader | undefined> {
    const reader = this.#reader;
    for (let zeroBlocks = 0, leftovers = 0, isLost = false; ; reader.drop(BLOCK_BYTES)) {
      if (reader.buffer.length < BLOCK_BYTES * 2) await reader.fill(zeroBlocks >= 2 ? BLOCK_BYTES * 2 : BLOCK_BYTES);
      const block = reader.buffer.subarray(0, BLOCK_BYTES);
      const isWhole = block.length === BLOCK_BYTES;
      const isEmpty = ZERO_BLOCK.equals(block) || isBlank(block);
      const header = isEmpty ? undefined : parseHeader(block);
      if (header) return header;
      if (isEmpty) zeroBlocks++;
      else if (zeroBlocks >= 2 && !isLost) {
        if (this.#ambiguity.isSuspected) this.#ambiguity.isConfirmed = true;
        else if (!this.fault && leftoverHoldsFile(reader.buffer, leftovers++ === 0))
          this.fault = ambiguous('another file follows the end of the tar');
      } else if (!isWhole) this.fault ??= truncated(WHAT);
      else {
        isLost = true;
        this.fault ??= damaged('a tar header fails its checksum, so a member is missing');
        this.#forget();
      }
      if (isWhole) continue;
      if (this.#describedBytes > 0) this.fault ??= truncated(WHAT);
      return undefined;
    }
  }
}

export async function* expandTar(source: Source, context: Context): AsyncGenerator<Entry> {
  const reader = new SeekingReader(source);
  try {
    const tar = new TarReader(reader, context);
    yield* tar.entries();
    if (tar.fault) throw tar.fault;
  } finally {
    await reader.close();
  }
}
