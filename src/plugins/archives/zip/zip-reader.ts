import { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { EMPTY, hasAt } from '../../../io/bytes.js';
import { damaged, isFault, locked, truncated, unsupported } from '../../../io/expand-error.js';
import { lazy } from '../../../io/lazy.js';
import { enforce } from '../../../io/limits.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import type { Decrypt } from './decrypt.js';
import { isFile, isLink } from './kinds.js';
import { listMembers } from './listing.js';
import { readAhead } from './read-ahead.js';
import { FLAG, LOCAL_BYTES, localLength, type Member, modifiedOf, SIGNATURE } from './records.js';
import type { Unlocker } from './unlock.js';
import { isKnownMethod, isSmall, unpack, unpackAtOnce } from './unpack.js';

const unlocking = lazy(() => import('./unlock.js'));

/** Reads the members of one zip. */
export class MemberReader {
  readonly #access: RandomAccess;
  readonly #context: Context;
  #unlocker: Unlocker | undefined;

  constructor(access: RandomAccess, context: Context) {
    this.#access = access;
    this.#context = context;
  }

  /** Sets the entry's content, and its error if that is plain already. */
  async open(member: Member, entry: Entry): Promise<Entry> {
    const access = this.#access;
    const local = await access.read(member.offset, LOCAL_BYTES);
    if (local.length < LOCAL_BYTES || !hasAt(local, 0, SIGNATURE.local)) {
      entry.error = damaged('the zip member is not where the directory says');
      return entry;
    }
    const start = member.offset + localLength(local);
    const available = Math.max(0, Math.min(member.packedSize, access.size - start));

    const isLocked = (member.flags & FLAG.encrypted) !== 0;
    const whole = !isLocked && isSmall(member) && unpackAtOnce(member, await access.read(start, available));
    try {
      entry.content = whole || (await this.#stream(member, start, available));
    } catch (error) {
      if (!isFault(error)) throw error;
      entry.error = error;
    }
    return entry;
  }

  async #stream(member: Member, start: number, available: number): Promise<AsyncIterable<Buffer>> {
    const isLocked = (member.flags & FLAG.encrypted) !== 0;
    if (isLocked && member.flags & FLAG.strongEncryption) throw unsupported("PKWARE's strong encryption");
    if (!isKnownMethod(member.method)) throw unsupported(`zip method ${member.method}`);
    // In a zip that has its directory, data that runs past the end is a false size.
    const isCut = member.isRescued && available < member.packedSize;
    const open = (decrypt: Decrypt): AsyncIterable<Buffer> =>
      unpack(member, decrypt(readRange(this.#access, start, available)), isCut, this.#context.limits);
    if (!isLocked) return open((stored) => stored);

    const { Unlocker } = await unlocking();
    const header = await this.#access.read(start, Unlocker.HEADER_BYTES);
    if (isCut && header.length < Unlocker.HEADER_BYTES) throw truncated('the zip');
    this.#unlocker ??= new Unlocker(this.#context);
    const decrypt = await this.#unlocker.unlock(member, header, open);
    if (!decrypt) throw locked('the zip member');
    return open(decrypt);
  }
}

export async function* expandZip(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const names = new NameDecoder(context.filenameEncoding);
    let hasLegacyNames = false;
    const listing = await listMembers(access, ({ name, statedName, metadataBytes }) => {
      enforce(context.limits, 'maxHeaderBytes', metadataBytes, "a zip member's metadata");
      if (statedName === undefined && names.see(name)) hasLegacyNames = true;
    });
    if (hasLegacyNames) await names.judge();
    const reader = new MemberReader(access, context);
    let claimedBytes = 0;
    for await (const [members, contents] of readAhead(listing.members(), access)) {
      for (const member of members) {
        // Members that overlap can take any amount of reading without yielding a byte.
        const claimed = Math.max(0, Math.min(member.packedSize, access.size - member.offset));
        claimedBytes += claimed;
        if (claimedBytes > access.size * 2) context.count({ bytes: claimed });
        const filename = member.statedName ?? names.decode(member.name);
        const content = contents?.get(member);
        const entry: Entry = { content: content ?? EMPTY, filename, modified: modifiedOf(member), error: undefined };
        const hasContent = isFile(member, filename);
        if (hasContent && !content) await reader.open(member, entry);
        if (hasContent && !isLink(member, entry)) yield entry;
        else context.count({ entries: 1 });
      }
    }
    if (listing.fault) throw listing.fault;
  } finally {
    await access.close();
  }
}
