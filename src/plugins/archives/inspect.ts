import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';

/** What a look at any place in a source finds. */
export async function inspect<T>(source: Source, look: (access: RandomAccess) => Promise<T>): Promise<T> {
  const access = await source.seekable();
  return look(access).finally(() => access.close());
}
