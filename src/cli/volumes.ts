import { openAsBlob } from 'node:fs';
import { basename } from 'node:path';
import { type MimeExpander, Source } from '../index.js';
import type { InputFile } from './inputs.js';

/** The type of an input that `Source.volumes` has made. */
export const VOLUMES = 'multipart/x-volumes';
const HEAD_BYTES = 1 << 20;
/** The endings of one set's volumes, for each way of naming them. */
const NAMINGS = [/\.part\d+\.rar$/i, /\.(rar|[r-y]\d\d)$/i, /\.(zip|z\d{2,})$/i, /\.\d{2,4}$/];

/** Numbered files may as well be mails or logs, so the first must be an archive. */
async function isSplitArchive(paths: string[], expander: MimeExpander): Promise<boolean> {
  if (!/\.\d+$/.test(paths[0])) return true;
  const type = await expander.guessTypeOf(await Source.file(paths[0]).peek(HEAD_BYTES));
  return expander.pluginFor(type) !== undefined && !/^message\/|mbox$/.test(type);
}

/** The same inputs, with the volumes of each split archive as one. */
export async function withVolumesJoined(inputs: InputFile[], expander: MimeExpander): Promise<InputFile[]> {
  const sets = new Map<string, InputFile[]>();
  for (const input of inputs) {
    const naming = NAMINGS.find((each) => each.test(input.path));
    if (!naming) continue;
    const key = `${input.path.replace(naming, '')}\0${naming}`;
    sets.set(key, [...(sets.get(key) ?? []), input]);
  }
  const joined = new Set<InputFile>();
  for (const set of sets.values()) {
    const volumes = [...new Set(set.map(({ path }) => path))].sort();
    if (volumes.length < 2 || !(await isSplitArchive(volumes, expander).catch(() => false))) continue;
    const main =
      set.find(({ path }) => /(?<!\.part\d+)\.(zip|rar)$/i.test(path)) ?? set.find(({ path }) => path === volumes[0]);
    for (const input of set) {
      if (input === main) input.volumes = volumes;
      else joined.add(input);
    }
  }
  return inputs.filter((input) => !joined.has(input));
}

export async function openVolumes(paths: string[]): Promise<Source> {
  return Source.volumes(
    await Promise.all(paths.map(async (path) => new File([await openAsBlob(path)], basename(path)))),
  );
}
