import { damaged, faultOf, locked, truncated, unsupported } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context, Entry } from '../entry.js';
import type { Decrypt } from './decrypt.js';
import { FLAG, isLocalAt, LOCAL_BYTES, localLength, type Member } from './records.js';
import type { Unlocker } from './unlock.js';
import { isKnownMethod, isSmall, unpack, unpackAtOnce } from './unpack.js';

/** The longest header that either kind of encryption has. */
const LOCK_HEADER_BYTES = 18;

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
    try {
      if (!isLocalAt(local, 0)) throw damaged('the zip member is not where the directory says');
      const start = member.offset + localLength(local);
      const available = Math.max(0, Math.min(member.packedSize, access.size - start));
      const suitsAtOnce = !(member.flags & FLAG.encrypted) && isSmall(member, this.#context);
      const whole = suitsAtOnce && unpackAtOnce(member, await access.read(start, available), this.#context.work);
      entry.content = whole || (await this.#stream(member, start, available));
    } catch (error) {
      entry.error = faultOf(error);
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
      unpack(member, decrypt(readRange(this.#access, start, available)), isCut, this.#context);
    if (!isLocked) return open((stored) => stored);

    const { Unlocker } = await unlocking();
    const header = await this.#access.read(start, LOCK_HEADER_BYTES);
    if (isCut && header.length < LOCK_HEADER_BYTES) throw truncated('the zip');
    this.#unlocker ??= new Unlocker(this.#context);
    const decrypt = await this.#unlocker.unlock(member, header, open);
    if (!decrypt) throw locked('the zip member');
    return open(decrypt);
  }
}
