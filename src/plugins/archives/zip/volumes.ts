// A split zip is NAME.z01, NAME.z02 and so on, and last NAME.zip, whose end record counts them (APPNOTE 8.3.3).

import { ZIP } from '../../../codecs/magic-numbers.js';
import { isPlainText } from '../../../codecs/text/plain-text.js';
import { joinedAccess } from '../../../formats/joined-access.js';
import { countVolumes, findDirectory } from '../../../formats/zip/directory.js';
import { readZip } from '../../../formats/zip/zip-reader.js';
import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import { completed } from '../../context.js';
import type { Entry, ExpandContext, Volume, VolumeRules } from '../../contract.js';
import { inspect } from '../inspect.js';

/** WinZip names the volumes of a `.zipx` from `.zx01`. */
const NAME = /^(?<stem>.*)\.z(?:ip(?<lastX>x?)|(?<x>x?)(?<number>\d+))$/is;
/** Higher numbers are also the extensions of other formats, such as `.z64` and `.z80`. */
const LAST_TELLING_NUMBER = 30;

function parseName(filename: string): { stem: string; x: string; number: number | undefined } {
  const { stem = '', lastX, x = lastX, number } = NAME.exec(filename)?.groups ?? {};
  return { stem, x, number: number === undefined ? undefined : Number(number) };
}

export async function setOf(source: Source, filename: string): Promise<string | undefined> {
  const { stem, x, number } = parseName(filename);
  const set = `${stem}/${x}`.toLowerCase();
  if (number === 1) return hasAt(await source.peek(2), 0, ZIP.prefix) ? set : undefined;
  if (number !== undefined) return number > 0 ? set : undefined;
  return (await inspect(source, countVolumes)) > 1 ? set : undefined;
}

async function* expandVolumes(volumes: Volume[], context: ExpandContext): AsyncGenerator<Entry> {
  const access = joinedAccess(volumes.map((volume) => volume.access));
  const volumeStarts = [0];
  for (const volume of volumes.slice(0, -1))
    volumeStarts.push(volumeStarts[volumeStarts.length - 1] + volume.access.size);
  const directory = await findDirectory(access);
  const joined = directory && { ...directory, shift: 0, isVolume: false, volumeStarts };
  yield* readZip(async () => access, completed(context), context.skips, joined);
}

/** Whether a numbered file is surely a volume, though no end record says so. */
async function isTelling({ filename, access }: Volume): Promise<boolean> {
  const { number = 0 } = parseName(filename);
  const opening = await access.read(0, 4 * KIB);
  if (number === 1) return hasAt(opening, 0, ZIP.descriptor) || !(await findDirectory(access));
  return number <= LAST_TELLING_NUMBER && !isPlainText(opening);
}

export const join: VolumeRules['join'] = async (volumes) => {
  const byNumber = new Map(volumes.map((volume) => [parseName(volume.filename).number, volume]));
  const last = byNumber.get(undefined);
  const count = last ? await countVolumes(last.access) : Number.POSITIVE_INFINITY;
  // A file that has no place in the set would be lost in it.
  if (byNumber.size < volumes.length || [...byNumber.keys()].some((number = 0) => number >= count)) return undefined;
  const ordered: Volume[] = [];
  for (let next = byNumber.get(1); next; next = byNumber.get(ordered.length + 1)) ordered.push(next);
  if (last && ordered.length === count - 1)
    return { main: last, expand: (context) => expandVolumes([...ordered, last], context) };
  if (!last && !(await Promise.all(volumes.map(isTelling))).includes(true)) return undefined;
  const { stem, x } = parseName(volumes[0].filename);
  const lacksOnlyEnd = !last && ordered.length === volumes.length;
  return { missing: lacksOnlyEnd ? `${stem}.zip${x}` : `${stem}.z${x}${`${ordered.length + 1}`.padStart(2, '0')}` };
};
