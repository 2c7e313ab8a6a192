import { openAsBlob } from 'node:fs';
import { basename } from 'node:path';
import {
  defaultPlugins,
  type Entry,
  type ExpanderPlugin,
  MimeExpander,
  type Options,
  type RandomAccess,
  Source,
} from '../index.js';
import type { InputFile } from './inputs.js';

/** How the type of the container made by `openVolumes` starts. */
export const VOLUMES = 'application/x-volumes-';
const READ_BYTES = 1 << 20;
/** The endings of one set's volumes, for each way of naming them. */
const NAMINGS = [/\.part\d+\.rar$/i, /\.(rar|[r-y]\d\d)$/i, /\.(zip|z\d{2,})$/i, /\.\d{3,4}$/];

/** Numbered files may as well be mails or logs, so the first must be an archive. */
async function isSplitArchive(paths: string[], expander: MimeExpander): Promise<boolean> {
  if (!/\.\d+$/.test(paths[0])) return true;
  const head = await Source.file(paths[0]).peek(READ_BYTES);
  const type = await expander.guessTypeOf(head);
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

async function* range(access: RandomAccess, start: number, end: number): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; at += READ_BYTES) yield await access.read(at, Math.min(READ_BYTES, end - at));
}

/** The library joins the volumes that lie in one container, so they are given to it as one. */
export async function openVolumes(paths: string[], options: Options): Promise<{ expander: MimeExpander; input: Blob }> {
  const files = await Promise.all(paths.map((path) => openAsBlob(path)));
  // No sender can claim a type that is drawn anew.
  const type = `${VOLUMES}${crypto.randomUUID()}`;
  const plugin: ExpanderPlugin = {
    name: 'volumes',
    types: [type],
    replacesContainer: true,
    async *expand(source): AsyncGenerator<Entry> {
      const access = await source.seekable();
      let start = 0;
      for (const [index, { size }] of files.entries()) {
        yield { filename: basename(paths[index]), content: range(access, start, start + size) };
        start += size;
      }
    },
  };
  const expander = new MimeExpander({
    ...options,
    depth: options.depth === undefined ? undefined : options.depth + 1,
    plugins: [plugin, ...defaultPlugins],
    guesser: [
      (_, { contentType }) => (contentType === type ? type : undefined),
      'magic',
      'declared',
      'filename',
      'text',
    ],
  });
  return { expander, input: new Blob(files, { type }) };
}
