import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { type ExtractInfo, type Input, MimeExpander, type Options, type PartInfo, Source } from '../index.js';
import type { Command } from './arguments.js';
import type { InputFile } from './inputs.js';
import { Progress } from './progress.js';
import { Selection } from './selection.js';
import { openVolumes } from './volumes.js';

/** A smaller file is read in one call, which costs less than reading it in place. */
const READ_WHOLE_BYTES = 32 << 20;

/** The arguments of one walk. */
export interface Opened {
  input: Input;
  info: ExtractInfo & Required<Pick<ExtractInfo, 'select'>>;
}

function contentOf(path: string, listedSize: number | undefined): Input {
  if (path === '-') return process.stdin;
  const size = listedSize ?? statSync(path).size;
  return size > 0 && size <= READ_WHOLE_BYTES ? readFileSync(path) : Source.file(path);
}

/** What all the inputs of one run share. */
export class Job {
  readonly flags: Command['flags'];
  readonly expander: MimeExpander;
  readonly signal: AbortSignal;
  readonly progress = new Progress();
  readonly selection: Selection;

  constructor(flags: Command['flags'], options: Options, signal: AbortSignal) {
    this.flags = flags;
    this.expander = new MimeExpander(options);
    this.signal = signal;
    this.selection = new Selection(flags);
  }

  async open({ path, volumes, contentType, size }: InputFile): Promise<Opened> {
    const { flags, signal } = this;
    const select = (part: PartInfo): boolean => {
      this.progress.note(part.path);
      return this.selection.has(part);
    };
    if (volumes) return { input: await openVolumes(volumes), info: { signal, select } };
    const filename = flags.filename ?? (path === '-' ? undefined : basename(path));
    const info = { filename, contentType: flags['content-type'] ?? contentType, signal, select };
    return { input: contentOf(path, size), info };
  }
}
