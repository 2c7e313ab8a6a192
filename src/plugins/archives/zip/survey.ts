// Some readers go by a zip's directory and others by its local headers, so every byte that lies outside the listed
// members is searched for what those would show. What may be skipped, since no reader makes a file of it: a prefix,
// gaps, comments, extra fields, signing blocks and trailing bytes that hold no member and begin no known file; unlisted
// members without content; and a local name that differs in all but its extension, as writers encode the two apart.
import { beginsFile, OPENING_BYTES } from '../../../codecs/stowaways.js';
import { hasAt, isWhiteSpace } from '../../../io/bytes.js';
import { damaged, type ExpandError } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Directory } from './directory.js';
import type { Span } from './read-ahead.js';
import {
  FLAG,
  IN_ZIP64,
  LOCAL_BYTES,
  localLength,
  type Member,
  parseLocal,
  repeatsCentral,
  SIGNATURE,
} from './records.js';
import { findDescriptor, findLocal, readLocal, withDescriptor } from './rescue.js';
import { isKnownMethod, STORED } from './unpack.js';

const DESCRIPTOR_LENGTHS = [12, 16, 20, 24];
/** Deflate needs this much to say nothing. */
const EMPTY_STREAM_BYTES = 2;

type Range = [start: number, end: number];

function extensionOf({ name }: Member): string | undefined {
  return /\.([a-z\d]{1,8})$/i.exec(name.toString('latin1', Math.max(0, name.length - 9)))?.[1].toLowerCase();
}

/** Whether the end of a streamed member is known only by searching for its descriptor. */
function isUndelimited({ method, packedSize }: Member): boolean {
  return method === STORED || packedSize <= EMPTY_STREAM_BYTES;
}

/** Compares the members of one zip with their local headers, and then finds those that the directory leaves out. */
export class Survey {
  /** Why readers may differ on this zip. */
  fault: ExpandError | undefined;
  readonly #access: RandomAccess;
  readonly #directory: Directory;
  /** Of the bytes that each listed member takes. */
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  #isInOrder = true;
  #hasDescriptors = false;
  /** Whether a streamed member has no descriptor, so that a reader may run on into any gap. */
  #hasOpenEnd = false;
  /** Local headers that tell of other content than the directory does. */
  readonly #rivals = new Set<number>();
  /** Extra fields that hold a signature. */
  readonly #fields = new Map<number, number>();

  constructor(access: RandomAccess, directory: Directory) {
    this.#access = access;
    this.#directory = directory;
  }

  /** Takes note of an ordinary member whose local header is in `span`. Any other is for `examine`. */
  passes(member: Member, span: Span | undefined): boolean {
    const at = span ? member.offset - span.start : -1;
    if (!span || !repeatsCentral(span.bytes, at, member)) return false;
    const isStreamed = (member.flags & FLAG.hasDescriptor) !== 0;
    if (isStreamed && isUndelimited(member)) return false;
    this.#hasDescriptors ||= isStreamed;
    this.#cover(member.offset, member.offset + localLength(span.bytes, at) + member.packedSize);
    return true;
  }

  async examine(member: Member): Promise<void> {
    const header = await readLocal(this.#access, member.offset);
    if (!header) return;
    const local = parseLocal(header, member.offset);
    const dataStart = member.offset + header.length;
    if (header.includes(SIGNATURE.local, LOCAL_BYTES)) this.#fields.set(member.offset + LOCAL_BYTES, dataStart);
    const isStreamed = (local.flags & FLAG.hasDescriptor) !== 0;
    const statesSize = local.packedSize > 0 && local.packedSize !== IN_ZIP64;
    const isCodedAlike = local.method === member.method && !((local.flags ^ member.flags) & FLAG.encrypted);
    // Info-ZIP leaves the encryption header out of a streamed member's first size.
    const isSizedAlike =
      !statesSize || local.packedSize === member.packedSize || (isStreamed && local.packedSize < member.packedSize);
    if (!isSizedAlike || (!isCodedAlike && (statesSize || member.packedSize > EMPTY_STREAM_BYTES))) {
      this.fault ??= damaged('a local header of the zip contradicts its directory, so programs differ on its content');
      if (statesSize) this.#rivals.add(member.offset);
    } else if (extensionOf(local) !== extensionOf(member) && extensionOf(local)) {
      this.fault ??= damaged('a member of the zip has two names, so programs differ on what kind of file it is');
    }

    let length = member.packedSize;
    if (isStreamed && (isUndelimited(member) || local.method !== member.method)) {
      const found = await findDescriptor(this.#access, dataStart, dataStart + length + LOCAL_BYTES);
      this.#hasOpenEnd ||= !found || found.packedSize > length;
      // Zeros before a nested zip's first header look like the descriptor of nothing.
      if (found && (found.packedSize > 0 || hasAt(await this.#access.read(dataStart, 4), 0, SIGNATURE.descriptor)))
        length = Math.min(length, found.packedSize);
    } else if (!isStreamed && local.packedSize === 0) length = 0;
    this.#hasDescriptors ||= isStreamed;
    this.#cover(member.offset, dataStart + length);
  }

  /** The members that only local headers tell of. Call it once all the listed ones have been noted. */
  async *unlisted(): AsyncGenerator<Member> {
    const access = this.#access;
    for (const offset of this.#rivals) {
      const header = await readLocal(access, offset);
      if (header) yield parseLocal(header, offset);
    }
    let from = 0;
    for (const [start, end] of this.#gaps()) {
      const isPrefix = start === 0;
      if (!isPrefix && end <= this.#directory.start) await this.#checkGap(start, end);
      for (from = Math.max(from, start); from < end; ) {
        const offset = await findLocal(access, from, end);
        if (offset === undefined) break;
        const member = await this.#memberAt(offset, isPrefix && offset > 0);
        from = member ? offset + LOCAL_BYTES + member.metadataBytes + member.packedSize : offset + 1;
        if (!member) continue;
        if (from > end && end < access.size) this.#overlap();
        yield member;
      }
    }
    for (const [start, end] of this.#fields) {
      if (this.fault) break;
      for (let at = await findLocal(access, start, end); at !== undefined; at = await findLocal(access, at + 1, end))
        if (!this.fault && (await this.#memberAt(at, true))) this.#overlap();
    }
    if (this.#directory.end < access.size) await this.#checkGap(this.#directory.end, access.size);
  }

  #cover(start: number, end: number): void {
    this.#isInOrder &&= start >= (this.#ends.at(-1) ?? 0);
    this.#starts.push(start);
    this.#ends.push(end);
  }

  #overlap(): void {
    this.fault ??= damaged('members of the zip overlap, so programs differ on its content');
  }

  /** What no listed member takes, the directory too. */
  #gaps(): Range[] {
    const [starts, ends] = [this.#starts, this.#ends].map((all) =>
      this.#isInOrder ? all : Float64Array.from(all).sort(),
    );
    const gaps: Range[] = [];
    let end = 0;
    for (let index = 0; index < starts.length; end = ends[index++]) {
      const length = starts[index] - end;
      const isDescriptor = this.#hasDescriptors && index > 0 && DESCRIPTOR_LENGTHS.includes(length);
      if (length > 0 && !isDescriptor) gaps.push([end, starts[index]]);
      // Two names for the same bytes hide nothing.
      else if (length < 0 && (starts[index] !== starts[index - 1] || ends[index] !== end)) this.#overlap();
    }
    const { start } = this.#directory;
    if (end < start) gaps.push([end, start]);
    gaps.push([Math.max(end, start), this.#access.size]);
    return gaps;
  }

  /** @param mayBeCode whether this may be a program that reads zips, and so has their signatures among its constants */
  async #memberAt(offset: number, mayBeCode: boolean): Promise<Member | undefined> {
    const header = await readLocal(this.#access, offset, isKnownMethod);
    if (!header) return undefined;
    const local = parseLocal(header, offset);
    if (mayBeCode && (local.name.length === 0 || local.name.some((byte) => byte < 0x20))) return undefined;
    const member = await withDescriptor(this.#access, local);
    return member.packedSize > 0 ? member : undefined;
  }

  async #checkGap(start: number, end: number): Promise<void> {
    const skipped = this.#hasOpenEnd ? Math.max(...DESCRIPTOR_LENGTHS) : 0;
    let position = start + skipped;
    for await (const chunk of readRange(this.#access, position, end - position)) {
      const at = chunk.findIndex((byte) => byte !== 0 && !isWhiteSpace(byte));
      position += at < 0 ? chunk.length : at;
      if (at < 0) continue;
      if (this.#hasOpenEnd || beginsFile(await this.#access.read(position, Math.min(OPENING_BYTES, end - position))))
        this.fault ??= damaged('the zip holds data that belongs to none of its members');
      return;
    }
  }
}
