import { ByteReader } from '../../io/byte-reader.js';
import { asBuffer } from '../../io/bytes.js';
import { memoryAccess, readRange } from '../../io/random-access.js';
import type { Entry } from '../contract.js';

/** Content that starts afresh each time that it is read. */
export const rereadable = (read: () => AsyncIterator<Buffer>): AsyncIterable<Buffer> => ({
  [Symbol.asyncIterator]: read,
});

export const isRereadable = (content: Entry['content']): boolean => !('next' in content);

/** An entry's bytes in pieces of a bounded size, and then its fault. */
export async function* chunksOf({ content, error }: Pick<Entry, 'content' | 'error'>): AsyncGenerator<Buffer> {
  if (content instanceof Uint8Array) yield* readRange(memoryAccess(asBuffer(content)), 0, content.length);
  else for await (const chunk of content) yield asBuffer(chunk);
  if (error) throw error;
}

export function firstBytes(chunks: AsyncIterable<Buffer>, most: number): Promise<Buffer> {
  const reader = new ByteReader(chunks);
  return reader.read(most).finally(() => reader.close());
}
