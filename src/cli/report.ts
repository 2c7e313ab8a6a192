import type { InputFile } from './inputs.js';
import type { Job } from './job.js';
import type { Row } from './rows.js';
import { complain, EXIT, raiseStatus } from './status.js';
import { inert, print } from './terminal.js';
import { Tree } from './tree.js';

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
    for (const lines of tree.pages()) await print(lines);
  }
}
