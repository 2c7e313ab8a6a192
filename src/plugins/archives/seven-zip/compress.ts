import { decodeOneStream } from '../../../formats/seven-zip/one-stream.js';
import { requirePeer } from '../../../formats/seven-zip/runner.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { soleEntry } from '../../sole-entry.js';

/** It skips nothing: the format has no end mark, so every byte after the header is a code. */
export async function* expandCompressed(source: Source, context: Context): AsyncGenerator<Entry> {
  requirePeer();
  const access = await source.seekable();
  try {
    yield* soleEntry(source, async () => ({ content: decodeOneStream('z', access, context) }));
  } finally {
    await access.close();
  }
}
