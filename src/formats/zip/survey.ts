import { ZIP } from '../../codecs/magic-numbers.js';
import { beginsFile, endOfPadding, OPENING_BYTES } from '../../codecs/stowaways.js';
import { hasAt } from '../../io/bytes.js';
import type { ExpandError } from '../../io/expand-error.js';
import type { RandomAccess } from '../../io/random-access.js';
import { type Ambiguity, ambiguity } from './ambiguity.js';
import { Coverage, DESCRIPTOR_LENGTHS, type Range } from './coverage.js';
import { type Directory, type DirectoryStart, END_MARK, otherDirectories } from './directory.js';
import {
  EMPTY_STREAM_BYTES,
  isContentsOwn,
  LocalHeaders,
  statesSize,
  tellsOfOtherContent,
  tellsOfOtherKind,
} from './local-headers.js';
import { codingOf, listOtherContent } from './other-directories.js';
import type { Span } from './read-ahead.js';
import { FLAG, LOCAL_BYTES, localLength, type Member, parseLocal, repeatsCentral } from './records.js';
import { findDescriptor, findMark, LOCAL_MARK, withDescriptor } from './rescue.js';
import { STORED } from './unpack.js';

const MOST_DIRECTORIES = 1000;

/** Whether the end of a streamed member is known only by searching for its descriptor. */
function isUndelimited({ method, packedSize }: Member): boolean {
  return method === STORED || packedSize <= EMPTY_STREAM_BYTES;
}

/** Holds one zip to the rules of `ambiguity.ts`, and finds the members that its directory leaves out. */
export class Survey {
  /** Why readers may differ on this zip. */
  fault: ExpandError | undefined;
  readonly #access: RandomAccess;
  readonly #directory: Directory;
  readonly #headers: LocalHeaders;
  readonly #coverage = new Coverage();
  /** Whether a streamed member has no descriptor, so that a reader may run on into any gap. */
  #hasOpenEnd = false;
  /** Local headers that tell of other content than the directory does. */
  readonly #rivals = new Set<number>();
  /** Names and extra fields that hold a signature. */
  readonly #fields: Range[] = [];

  constructor(access: RandomAccess, directory: Directory) {
    this.#access = access;
    this.#directory = directory;
    this.#headers = new LocalHeaders(access);
  }

  /** Takes note of an ordinary member whose local header is in `span`. Any other is for `examine`. */
  passes(member: Member, span: Span | undefined): boolean {
    const at = span ? member.offset - span.start : -1;
    if (!span || !repeatsCentral(span.bytes, at, member)) return false;
    const isStreamed = (member.flags & FLAG.hasDescriptor) !== 0;
    if (isStreamed && isUndelimited(member)) return false;
    this.#coverage.add(member.offset, member.offset + localLength(span.bytes, at) + member.packedSize, isStreamed);
    return true;
  }

  async examine(member: Member): Promise<void> {
    const header = await this.#headers.read(member.offset);
    if (!header) return;
    const local = parseLocal(header, member.offset);
    const dataStart = member.offset + header.length;
    if (header.includes(LOCAL_MARK, LOCAL_BYTES)) this.#fields.push([member.offset + LOCAL_BYTES, dataStart]);
    if (tellsOfOtherContent(local, member)) {
      this.#flag('contradictingHeader');
      if (statesSize(local)) this.#rivals.add(member.offset);
    } else if (tellsOfOtherKind(local, member)) this.#flag('twoExtensions');

    const isStreamed = (local.flags & FLAG.hasDescriptor) !== 0;
    let length = !isStreamed && local.packedSize === 0 ? 0 : member.packedSize;
    const lacksSize = isStreamed || !statesSize(local);
    if (lacksSize && length > 0 ? isUndelimited(member) || local.method !== member.method : isStreamed)
      length = await this.#searchedLength(dataStart, length);
    this.#coverage.add(member.offset, dataStart + length, isStreamed);
  }

  /** The members that only local headers tell of. Call it once all the listed ones have been noted. */
  async *unlisted(): AsyncGenerator<Member> {
    const access = this.#access;
    for (const offset of this.#rivals) {
      const header = await this.#headers.read(offset);
      if (header) yield parseLocal(header, offset);
    }
    const { gaps, hasOverlap } = this.#coverage.gaps(this.#directory.start, access.size);
    if (hasOverlap) this.#flag('overlappingMembers');
    const found = new Map<number, string>();
    let from = 0;
    for (const [start, end] of gaps) {
      if (start > 0 && end <= this.#directory.start) await this.#checkGap(start, end);
      for (from = Math.max(from, start); from < end; ) {
        const offset = await findMark(access, LOCAL_MARK, from, end);
        if (offset === undefined) break;
        const local = await this.#headers.plausibleAt(offset, start === 0 && offset > 0);
        const member = local && (await withDescriptor(access, local));
        from = offset + 1;
        if (!member?.packedSize) continue;
        from = offset + LOCAL_BYTES + member.metadataBytes;
        const isSearched = member.flags & FLAG.hasDescriptor && isUndelimited(member);
        from += isSearched ? await this.#searchedLength(from, member.packedSize) : member.packedSize;
        if (from > end && end < access.size) this.#flag('unlistedOverlap');
        found.set(offset, codingOf(member));
        yield member;
      }
    }
    if (!this.fault && !this.#directory.volumeStarts && (await this.#hasRivalDirectory(gaps, found)))
      this.#flag('secondDirectory');
    for (const [start, end] of this.#fields)
      if (!this.fault && (await this.#headers.find(start, end)) !== undefined) this.#flag('memberInHeader');
    if (this.#headers.isExhausted) this.#flag('overlappingHeaders');
    if (this.#directory.end < access.size) await this.#checkGap(this.#directory.end, access.size);
  }

  #flag(rule: Ambiguity): void {
    this.fault ??= ambiguity(rule);
  }

  /** How much of a member a reader takes that has no size for it, and stops at a descriptor or at the next header. */
  async #searchedLength(start: number, listed: number): Promise<number> {
    const found = await findDescriptor(this.#access, start, start + listed + LOCAL_BYTES);
    this.#hasOpenEnd ||= !found || found.packedSize > listed;
    // A few more bytes of data would pass for part of the descriptor when the gaps are checked.
    const after = await this.#access.read(start + listed, LOCAL_BYTES);
    if (after.indexOf(ZIP.descriptor) > EMPTY_STREAM_BYTES && !hasAt(after, 0, ZIP.prefix))
      this.#flag('dataBeforeDescriptor');
    // Zeros before a nested zip's first header look like the descriptor of nothing.
    const isDescriptor = found && (found.packedSize > 0 || hasAt(await this.#access.read(start, 4), 0, ZIP.descriptor));
    const length = isDescriptor ? Math.min(listed, found.packedSize) : listed;
    const inner = await this.#headers.find(start, start + length);
    return inner === undefined || (await isContentsOwn(this.#access, start, inner)) ? length : inner - start;
  }

  async #hasRivalDirectory(gaps: Range[], unlisted: Map<number, string>): Promise<boolean> {
    const [access, directory] = [this.#access, this.#directory];
    const places: DirectoryStart[] = [];
    for (const [start, end] of gaps) {
      for (let from = start; places.length <= MOST_DIRECTORIES; ) {
        const at = await findMark(access, END_MARK, from, end);
        if (at === undefined) break;
        if (at !== directory.endRecord || !directory.isPlain)
          places.push(...(await otherDirectories(access, at, directory)));
        from = at + 1;
      }
    }
    return (
      places.length > MOST_DIRECTORIES || (places.length > 0 && listOtherContent(access, places, directory, unlisted))
    );
  }

  async #checkGap(start: number, end: number): Promise<void> {
    const from = start + (this.#hasOpenEnd ? Math.max(...DESCRIPTOR_LENGTHS) : 0);
    const at = await endOfPadding(this.#access, from, end);
    if (at === end) return;
    if (this.#hasOpenEnd) this.#flag('dataAfterOpenEnd');
    else if (beginsFile(await this.#access.read(at, Math.min(OPENING_BYTES, end - at)))) this.#flag('fileInGap');
  }
}
