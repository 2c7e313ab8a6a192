import { demand, type PackInfo } from '../../engine/options.js';
import type { Walk } from '../../engine/walk.js';
import { lazy } from '../../io/lazy.js';

const files = lazy(() => import('./packed-files.js'));
const WRITERS = {
  zip: lazy(async () => (await import('./zip.js')).writeZip),
  tar: lazy(async () => (await import('./tar.js')).writeTar),
};

/** The bytes of one archive that holds every leaf of a walk. */
export async function* packLeaves(walk: Walk, { format = 'zip' }: PackInfo = {}): AsyncGenerator<Uint8Array> {
  demand(Object.hasOwn(WRITERS, format), 'format', "'zip' or 'tar'");
  const write = await WRITERS[format]();
  for await (const chunk of write((await files()).packedFiles(walk))) if (chunk.length > 0) yield chunk;
}
