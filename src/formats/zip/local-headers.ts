import { ZIP } from '../../codecs/magic-numbers.js';
import { beginsFile } from '../../codecs/stowaways.js';
import { isPlainText } from '../../codecs/text/plain-text.js';
import { hasAt } from '../../io/bytes.js';
import { KIB, MIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import { FLAG, IN_ZIP64, type Member, parseLocal } from './records.js';
import { findMark, LOCAL_MARK, readLocal } from './rescue.js';
import { isKnownMethod } from './unpack.js';

/** Deflate needs this much to say nothing. */
export const EMPTY_STREAM_BYTES = 2;
const DESCRIPTOR_MARK = Buffer.from(ZIP.descriptor);
const TELLING_BYTES = 4 * KIB;
/** Some readers end a name at a NUL. */
const SOUND_NAME = /^(?:[ -\xff]+$|[ -~]{3,255}\0)/;

function extensionOf({ name }: Member): string | undefined {
  return /\.([a-z\d]{1,8})$/i.exec(name.toString('latin1', Math.max(0, name.length - 9)))?.[1].toLowerCase();
}

export function statesSize({ packedSize }: Member): boolean {
  return packedSize > 0 && packedSize !== IN_ZIP64;
}

export function tellsOfOtherContent(local: Member, listed: Member): boolean {
  const isCodedAlike = local.method === listed.method && !((local.flags ^ listed.flags) & FLAG.encrypted);
  if (!statesSize(local)) return !isCodedAlike && listed.packedSize > EMPTY_STREAM_BYTES;
  // Info-ZIP leaves the encryption header out of a streamed member's first size.
  const isShortened = (local.flags & FLAG.hasDescriptor) !== 0 && local.packedSize < listed.packedSize;
  return !isCodedAlike || (local.packedSize !== listed.packedSize && !isShortened);
}

export function tellsOfOtherKind(local: Member, listed: Member): boolean {
  const extension = extensionOf(local);
  return extension !== undefined && extension !== extensionOf(listed);
}

/**
 * Whether the first local header in a stored member belongs to its content: an archive, or a binary format that keeps a
 * zip, as Word's old one keeps its theme. What looks like a descriptor before it would end the member for some readers.
 */
export async function isContentsOwn(access: RandomAccess, start: number, header: number): Promise<boolean> {
  if (header === start) return true;
  const opening = await access.read(start, Math.min(header - start, TELLING_BYTES));
  const isBinaryFile = beginsFile(opening) || (opening.length === TELLING_BYTES && !isPlainText(opening));
  return isBinaryFile && (await findMark(access, DESCRIPTOR_MARK, start, header)) === undefined;
}

/** Reads local headers wherever they lie. True ones do not overlap, so there is only so much of them to read. */
export class LocalHeaders {
  readonly #access: RandomAccess;
  #allowance: number;

  constructor(access: RandomAccess) {
    this.#access = access;
    this.#allowance = access.size * 2 + MIB;
  }

  /** Whether so many overlapped that it has stopped reading them. */
  get isExhausted(): boolean {
    return this.#allowance < 0;
  }

  async read(offset: number, acceptsMethod?: (method: number) => boolean): Promise<Buffer | undefined> {
    const header = this.isExhausted ? undefined : await readLocal(this.#access, offset, acceptsMethod);
    this.#allowance -= header?.length ?? 0;
    return header;
  }

  /** @param mayBeCode whether this may be a program that reads zips, and so has their signatures among its constants */
  async plausibleAt(offset: number, mayBeCode: boolean): Promise<Member | undefined> {
    const header = await this.read(offset, isKnownMethod);
    if (!header) return undefined;
    const local = parseLocal(header, offset);
    if (!mayBeCode || SOUND_NAME.test(local.name.toString('latin1'))) return local;
    // Without a sound name, it takes a size that leads to the next record.
    const next = statesSize(local) && (await this.#access.read(offset + header.length + local.packedSize, 4));
    return next && (hasAt(next, 0, ZIP.local) || hasAt(next, 0, ZIP.central)) ? local : undefined;
  }

  /** Where the first one is among bytes that may be anything. */
  async find(from: number, to: number): Promise<number | undefined> {
    for (let at: number | undefined = from - 1; at !== undefined; ) {
      at = await findMark(this.#access, LOCAL_MARK, at + 1, to);
      if (at !== undefined && (await this.plausibleAt(at, true))) return at;
    }
    return undefined;
  }
}
