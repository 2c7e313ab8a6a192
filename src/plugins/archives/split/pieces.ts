import { GZIP, XZ, ZIP, ZSTD } from '../../../codecs/magic-numbers.js';
import { isPlainText } from '../../../codecs/text/plain-text.js';
import { joinedAccess } from '../../../formats/joined-access.js';
import { findDirectory } from '../../../formats/zip/directory.js';
import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';
import type { Volume, VolumeRules } from '../../contract.js';
import { formatOf } from '../seven-zip/formats.js';
import { statedSizeOf7z } from '../seven-zip/signatures.js';
import { inSequence, parsePieceName } from './numbering.js';

// Numbered files are more often pages of a fax or old logs, so a name or a signature must show an archive.
const ARCHIVE_NAME = /\.(zipx?|7z|rar|tar|t?gz|t?bz2?|t?xz|zst|lzma|lz4?|z|iso|cab|lzh|lha|arj|wim|vhdx?|cpio)\.\d+$/i;
const SIGNATURES = [ZIP.local, `${GZIP}\x08`, XZ, ZSTD];
/** Versions and dates end so too, as in `libz.so.12`, so it takes both an archive's name and its signature. */
const TWO_DIGITS = /\.\d\d$/;
const HEAD_BYTES = 64 * KIB;

/** Which archive these bytes begin. The answer is only for comparing with another. */
function signatureOf(head: Buffer): string | undefined {
  if (hasAt(head, 257, 'ustar')) return 'tar';
  if (/^BZh\d1AY&SY/.test(head.toString('latin1', 0, 10))) return 'bzip2';
  return SIGNATURES.find((signature) => hasAt(head, 0, signature)) ?? formatOf(head, isPlainText(head))?.name;
}

/** Whether an archive reaches its end; `undefined` for a format that does not say. */
async function isComplete(access: RandomAccess): Promise<boolean | undefined> {
  const head = await access.read(0, 32);
  if (statedSizeOf7z(head) > 0) return statedSizeOf7z(head) <= access.size;
  // The directory of a zip that is stored inside would seem to have a prefix.
  return hasAt(head, 0, ZIP.local) ? (await findDirectory(access))?.shift === 0 : undefined;
}

/** Backups are numbered too, and then each file is an archive of its own. */
async function areSeparate(volumes: Volume[], signature: string | undefined): Promise<boolean> {
  const isFirstComplete = await isComplete(volumes[0].access);
  if (isFirstComplete !== undefined) return isFirstComplete;
  if (volumes.length === 1) return true;
  // A piece of a tar may start at a header by chance, but only a whole tar ends in zeros as well.
  const { access } = volumes[0];
  if (signature === 'tar' && (await access.read(access.size - KIB, KIB)).some(Boolean)) return false;
  return signature !== undefined && signatureOf(await volumes[1].access.read(0, HEAD_BYTES)) === signature;
}

/** The pieces end to end, or the name of one that is missing; `undefined` if they are no archive that was cut up. */
export async function joinPieces(
  pieces: Volume[],
): Promise<{ main: Volume; access: RandomAccess } | { missing: string } | undefined> {
  const names = pieces.map(({ filename }) => parsePieceName(filename));
  const sequence = inSequence(pieces, names);
  if (!sequence) return undefined;
  const isNamed = ARCHIVE_NAME.test(pieces[0].filename) && !TWO_DIGITS.test(pieces[0].filename);
  const signatures: (string | undefined)[] = [];
  for (const { access } of pieces) signatures.push(signatureOf(await access.read(0, HEAD_BYTES)));
  if ('missing' in sequence) {
    const beginsArchive = signatures.some((signature, index) => signature && (names[index]?.number ?? 1) <= 1);
    return (beginsArchive || isNamed) && !signatures.every(Boolean) ? sequence : undefined;
  }
  const { volumes, next } = sequence;
  const access = joinedAccess(volumes.map((volume) => volume.access));
  const signature = signatureOf(await access.read(0, HEAD_BYTES));
  if (!(signature || isNamed) || (await areSeparate(volumes, signature))) return undefined;
  // A zip's end may be hard to find, so it counts as absent only where the last piece is as long as the first.
  const mayGoOn = signature !== ZIP.local || volumes[volumes.length - 1].access.size >= volumes[0].access.size;
  return mayGoOn && (await isComplete(access)) === false ? { missing: next } : { main: volumes[0], access };
}

export async function setOf(source: Source, filename: string): Promise<string | undefined> {
  const name = parsePieceName(filename);
  if (!name || ARCHIVE_NAME.test(filename)) return name?.set;
  if (TWO_DIGITS.test(filename)) return undefined;
  // Only what may be a piece is kept waiting. Four digits are mostly a year.
  const head = await source.peek(HEAD_BYTES);
  if (name.number <= 1) return signatureOf(head) && name.set;
  return name.number < 1000 && !isPlainText(head) ? name.set : undefined;
}

export const join: VolumeRules['join'] = async (pieces) => {
  const joined = await joinPieces(pieces);
  if (!joined || 'missing' in joined) return joined;
  const { main, access } = joined;
  return {
    main,
    async *expand() {
      yield { content: readRange(access, 0, access.size) };
    },
  };
};
