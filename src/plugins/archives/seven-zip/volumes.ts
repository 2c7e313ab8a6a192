import { lazy } from '../../../io/lazy.js';
import type { Source } from '../../../io/source.js';
import { completed } from '../../context.js';
import type { ExpandContext, Volume, VolumeRules } from '../../contract.js';
import { inSequence, parseNewRarName, parseOldRarName, parsePieceName, type VolumeName } from '../split/numbering.js';
import { joinPieces } from '../split/pieces.js';
import { formatOf, SEVEN_Z } from './formats.js';
import type { ArchiveInput } from './input.js';

const HEAD_BYTES = 64;
const SEVEN_Z_PIECE = /\.7z\.\d+$/i;
const RAR4 = { flags: 10, isVolume: 1, hasNewNames: 0x10 };
const RAR5 = { firstHeader: 12, encryption: 4, hasExtra: 1, isVolume: 1 };

const throughPeer = lazy(() => import('./archive.js'));

/** The variable-length numbers that the first header of a rar 5 starts with. Only their low bits are wanted. */
function rar5Numbers(head: Buffer): number[] {
  const bytes = [...head.subarray(RAR5.firstHeader)];
  return bytes.filter((_, at) => at === 0 || bytes[at - 1] < 0x80).map((byte) => byte & 0x7f);
}

/** Where a file belongs in a set of rar volumes, if its main header says that it is one. */
function parseRarName(head: Buffer, filename: string): VolumeName | undefined {
  const format = formatOf(head)?.name;
  if (format === 'rar') {
    const flags = head[RAR4.flags];
    if (!(flags & RAR4.isVolume)) return undefined;
    return (
      parsePieceName(filename) ??
      (flags & RAR4.hasNewNames ? parseNewRarName(filename) : undefined) ??
      parseOldRarName(filename)
    );
  }
  if (format !== 'rar5') return undefined;
  const [, type, headerFlags, ...rest] = rar5Numbers(head);
  // Where the headers are encrypted, the name is all there is.
  if (type === RAR5.encryption) return /\.part\d+\.rar$/i.test(filename) ? parseNewRarName(filename) : undefined;
  if (!(rest[headerFlags & RAR5.hasExtra] & RAR5.isVolume)) return undefined;
  return parsePieceName(filename) ?? parseNewRarName(filename) ?? parseOldRarName(filename);
}

function opened(main: Volume, input: ArchiveInput) {
  return {
    main,
    async *expand(context: ExpandContext) {
      yield* (await throughPeer()).expandWithSevenZip(input, completed(context));
    },
  };
}

export async function setOf(source: Source, filename: string): Promise<string | undefined> {
  if (SEVEN_Z_PIECE.test(filename)) return parsePieceName(filename)?.set;
  return parseRarName(await source.peek(HEAD_BYTES), filename)?.set;
}

export const join: VolumeRules['join'] = async (volumes) => {
  if (SEVEN_Z_PIECE.test(volumes[0].filename)) {
    const joined = await joinPieces(volumes);
    return joined && 'access' in joined ? opened(joined.main, { format: SEVEN_Z, volumes: [joined.access] }) : joined;
  }
  const names: (VolumeName | undefined)[] = [];
  for (const { access, filename } of volumes) names.push(parseRarName(await access.read(0, HEAD_BYTES), filename));
  const sequence = inSequence(volumes, names);
  if (!sequence || 'missing' in sequence) return sequence;
  const accesses = sequence.volumes.map(({ access }) => access);
  const format = formatOf(await accesses[0].read(0, HEAD_BYTES));
  return format && opened(sequence.volumes[0], { format, volumes: accesses, nextVolume: sequence.next });
};
