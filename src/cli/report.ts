import { ExpandError, MimeExpander } from '../index.js';
import type { InputFile } from './inputs.js';
import type { Job, Opened } from './job.js';
import { complain, EXIT, raiseStatus } from './status.js';
import { inert, print } from './terminal.js';
import { type Row, Tree } from './tree.js';

async function* listed(expander: MimeExpander, { input, info }: Opened): AsyncGenerator<Row> {
  for await (const part of expander.streams(input, info)) {
    let size = 0;
    try {
      for await (const chunk of part.stream) size += chunk.length;
    } catch (error) {
      if (!(error instanceof ExpandError) || error !== part.error) throw error;
    }
    yield { part, size };
  }
}

/** The parts of one input that the flags ask for. With a directory, they are written below it. */
export async function rowsOf(
  opened: Opened,
  directory: string | undefined,
  { expander, flags, signal }: Job,
): Promise<Row[] | AsyncIterable<Row>> {
  const { input, info } = opened;
  if (flags.id === undefined) return directory ? expander.extract(input, directory, info) : listed(expander, opened);
  const part = await expander.part(input, flags.id, info);
  if (!part) throw new Error(`no part has the id ${flags.id}`);
  if (!directory || (part.error && part.size === 0)) return [{ part, size: part.size }];
  const [{ file }] = await new MimeExpander({ depth: 0 }).extract(part, directory, { signal });
  return [{ part, size: part.size, file }];
}

/** Prints the parts of one input, in the form that the flags ask for. */
export async function report(rows: Iterable<Row> | AsyncIterable<Row>, { path }: InputFile, job: Job): Promise<void> {
  const { flags, progress } = job;
  const tree = new Tree(path === '-' ? 'standard input' : path);
  try {
    for await (const row of rows) {
      const { part, size, file } = row;
      if (part.error) raiseStatus(EXIT.flagged);
      if (flags.json) {
        progress.clear();
        await print(inert(JSON.stringify({ input: path, ...JSON.parse(JSON.stringify(part)), size, file })));
      } else if (flags.pack !== '-') tree.add(row);
      else if (part.error) complain(part.error, path);
    }
  } finally {
    progress.clear();
    await tree.print();
  }
}
