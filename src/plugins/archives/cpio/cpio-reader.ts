import { endOfPadding } from '../../../codecs/stowaways.js';
import { isLinkTarget, LONGEST_LINK } from '../../../formats/link-target.js';
import { nameDecoderFor } from '../../../formats/name-evidence.js';
import { untilNul } from '../../../io/bytes.js';
import { damaged, truncated, unlessFault } from '../../../io/expand-error.js';
import { enforce, KIB, type Limits } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { beginsCpio } from '../seven-zip/signatures.js';
import { storedBytes, tailOf } from '../stored-bytes.js';
import { type CpioHeader, LONGEST_HEADER, parseHeader } from './header.js';

const KIND = { mask: 0o170000, file: 0o100000, link: 0o120000 };

type Data = Pick<CpioRecord, 'start' | 'size' | 'sum'>;

interface CpioRecord extends CpioHeader {
  name: Buffer;
  isTrailer: boolean;
  /** Where its data starts, and where the next record does. */
  start: number;
  next: number;
}

async function readRecord(access: RandomAccess, position: number, limits: Limits): Promise<CpioRecord> {
  const bytes = await access.read(position, LONGEST_HEADER);
  const header = parseHeader(bytes);
  if (!header) throw bytes.length < LONGEST_HEADER ? truncated('the cpio') : damaged('a cpio header is not valid');
  const { length, nameBytes, size, alignment } = header;
  if (position + length + nameBytes > access.size) throw truncated('the cpio');
  enforce(limits, 'maxHeaderBytes', nameBytes, "a cpio member's name");
  const name = untilNul(await access.read(position + length, nameBytes));
  const padded = (count: number): number => Math.ceil(count / alignment) * alignment;
  const start = position + padded(length + nameBytes);
  const isTrailer = size === 0 && name.length === 10 && name.toString('latin1') === 'TRAILER!!!';
  return { ...header, name, isTrailer, start, next: start + padded(size) };
}

/** newc stores the data of hard links only once, mostly with the last. Gives where, for the archive at `position`. */
async function findLinkedData(access: RandomAccess, position: number, { limits }: Context): Promise<Map<string, Data>> {
  const found = new Map<string, Data>();
  for (let at = position, count = 1; ; count++) {
    // The reader meets a fault in its turn.
    const record = await unlessFault(readRecord(access, at, limits));
    if (!record || record.isTrailer) return found;
    enforce(limits, 'maxParts', count, 'the number of entries');
    const { linkId, mode, start, size, sum } = record;
    if (linkId && size > 0 && (mode & KIND.mask) === KIND.file) found.set(linkId, { start, size, sum });
    at = record.next;
  }
}

async function* summed(chunks: AsyncIterable<Buffer>, stated: number): AsyncGenerator<Buffer> {
  let sum = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at++) sum = (sum + chunk[at]) | 0;
    yield chunk;
  }
  if (sum >>> 0 !== stated) throw damaged('the cpio member fails its checksum');
}

/**
 * It skips headers and padding, links, and folders and devices that have no data. Cpios that are joined are read as
 * one, and anything else after the end is handed over, as the rest of an initramfs must be.
 */
export async function* expandCpio(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const names = nameDecoderFor(context, 'any');
  let linked: Map<string, Data> | undefined;
  for (let position = 0, archiveStart = 0; ; ) {
    const record = await readRecord(access, position, context.limits);
    position = record.next;
    if (record.isTrailer) {
      position = archiveStart = await endOfPadding(access, position);
      linked = undefined;
      if (!beginsCpio(await access.read(position, 4 * KIB), false)) return yield* tailOf(access, position);
      context.count({ entries: 1 });
      continue;
    }
    const kind = record.mode & KIND.mask;
    let data: Data = record;
    if (kind === KIND.file && record.size === 0 && record.linkId) {
      linked ??= await findLinkedData(access, archiveStart, context);
      data = linked.get(record.linkId) ?? record;
    }
    const { start, size, sum } = data;
    const isLink = kind === KIND.link && size <= LONGEST_LINK && isLinkTarget(await access.read(start, size));
    if (isLink || (kind !== KIND.file && kind !== 0 && size === 0)) {
      context.count({ entries: 1 });
      continue;
    }
    const content = storedBytes(access, start, size, 'the cpio');
    yield {
      filename: await names.decodeNext(record.name),
      modified: record.seconds > 0 ? new Date(record.seconds * 1000) : undefined,
      statedSize: size,
      content: sum === undefined || kind !== KIND.file ? content : summed(content, sum),
    };
  }
}
