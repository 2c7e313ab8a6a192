import { ExpandError, type PartInfo } from '../index.js';
import type { Opened } from './job.js';

/** One part of a listing. */
export interface Row {
  part: PartInfo;
  size?: number;
  file?: string;
}

export async function* listed({ expander, input, info }: Opened): AsyncGenerator<Row> {
  for await (const part of expander.streams(input, info)) {
    if (!info.select(part)) continue;
    let size = 0;
    try {
      for await (const chunk of part.stream) size += chunk.length;
    } catch (error) {
      if (!(error instanceof ExpandError) || error !== part.error) throw error;
    }
    yield { part, size };
  }
}
