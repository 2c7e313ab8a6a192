import { ExpandError, MimeExpander, type PartInfo } from '../index.js';
import type { Job, Opened } from './job.js';

/** One part of a listing. */
export interface Row {
  part: PartInfo;
  size?: number;
  file?: string;
}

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
