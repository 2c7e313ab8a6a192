import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';

/**
 * Stores all of `chunks`, in a temporary file if they are many, so that none is handed over before the check at their
 * end is made. If they throw, nothing is kept.
 */
export async function hold(chunks: AsyncIterable<Buffer>, context: Context): Promise<RandomAccess> {
  let failure: { error: unknown } | undefined;
  // To the engine, a source that throws is a failing input, which ends the walk.
  async function* untilFailure(): AsyncGenerator<Buffer> {
    try {
      yield* chunks;
    } catch (error) {
      failure = { error };
    }
  }
  const held = await context.sourceOf(untilFailure()).seekable();
  if (!failure) return held;
  await held.close();
  throw failure.error;
}
