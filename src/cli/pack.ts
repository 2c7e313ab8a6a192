import { createWriteStream, existsSync, renameSync, rmSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { type Entry, type ExpanderPlugin, MimeExpander, type PartInfo, Source, tarPlugin } from '../index.js';
import { InputFolders } from './folders.js';
import type { InputFile } from './inputs.js';
import type { Job } from './job.js';
import { report } from './report.js';
import { complain, EXIT, raiseStatus } from './status.js';
import type { Row } from './tree.js';

type Format = 'zip' | 'tar';

const NONE = Number.POSITIVE_INFINITY;
const ALL_INPUTS = 'application/x-inputs';

async function* packed(file: InputFile, format: Format, job: Job): AsyncGenerator<Uint8Array> {
  const rows: Row[] = [];
  const { input, info } = await job.open(file);
  const select = (part: PartInfo): boolean => info.select(part) && rows.push({ part }) > 0;
  yield* job.expander.pack(input, { ...info, format, select });
  await report(rows, file, job);
}

/** Each input has a walk and limits of its own, and the tars that those give are merged into one archive. */
function packedTogether(
  files: InputFile[],
  format: Format,
  job: Job,
  at: { file?: InputFile },
): AsyncIterable<Uint8Array> {
  const folders = new InputFolders();
  const plugin: ExpanderPlugin = {
    name: 'inputs',
    types: [ALL_INPUTS],
    async *expand(): AsyncGenerator<Entry> {
      for (const file of files) {
        at.file = file;
        const folder = folders.claim(file.folder);
        for await (const entry of tarPlugin.expand(Source.from(packed(file, 'tar', job))))
          yield { ...entry, filename: [...folder, entry.filename].join('/') };
      }
    },
  };
  const limits = { maxParts: NONE, maxRatio: NONE, maxTempBytes: NONE };
  const options = { plugins: [plugin], guesser: ['declared', 'filename'] as const, depth: 1, strict: true, limits };
  return new MimeExpander(options).pack(Buffer.alloc(1), { contentType: ALL_INPUTS, format, signal: job.signal });
}

/** Writes the files of all inputs into one archive. If any input cannot be read to its end, there is no archive. */
export async function pack(files: InputFile[], target: string, job: Job): Promise<void> {
  const refuseToOverwrite = (): void => {
    if (target !== '-' && existsSync(target)) throw new Error(`--pack: ${target} exists, and is not overwritten`);
  };
  refuseToOverwrite();
  const format = /\.zip$/i.test(target) ? 'zip' : 'tar';
  const at = { file: files[0] };
  const isAlone = files.length === 1 && files[0].folder.length === 0;
  const bytes = isAlone ? packed(files[0], format, job) : packedTogether(files, format, job, at);
  const temporary = `${target}.${process.pid}.partial`;
  try {
    if (target === '-') return await pipeline(bytes, process.stdout, { end: false });
    await pipeline(bytes, createWriteStream(temporary, { flags: 'wx' }));
    refuseToOverwrite();
    renameSync(temporary, target);
  } catch (error) {
    if (target !== '-') rmSync(temporary, { force: true });
    if (job.signal.aborted) return;
    complain(error, at.file?.path);
    if (!job.flags.strict) raiseStatus(EXIT.failed);
  }
}
