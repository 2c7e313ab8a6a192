import { ByteReader } from '../io/byte-reader.js';
import type { Source } from '../io/source.js';
import type { Entry } from './contract.js';

export type StreamedEntry = Omit<Entry, 'content'> & { content: AsyncIterable<Buffer> };

/** For a plugin whose one entry takes its container's place. The older name stays, since programs may read it. */
export const REPLACES_CONTAINER = { replacesContainer: true, compressor: true } as const;

/** The entry comes only once a byte of it has, so that a stream which gives nothing arrives whole. */
export async function* soleEntry(
  source: Source,
  open: (reader: ByteReader) => Promise<StreamedEntry>,
): AsyncGenerator<Entry> {
  const input = new ByteReader(source);
  let output: ByteReader | undefined;
  try {
    const entry = await open(input);
    output = new ByteReader(entry.content);
    await output.fill(1);
    yield { ...entry, content: output.stream() };
  } finally {
    await output?.close();
    await input.close();
  }
}
