import type { Walk } from '../engine/walk.js';
import { type Input, Source } from '../io/source.js';

/** Takes charge of a stream at once, so that it cannot fail unheard before the loop starts. A wrong input rejects then. */
function adopted(input: Input): Input {
  try {
    return Source.from(input);
  } catch {
    return input;
  }
}

/** A walk as a `for await` loop. It starts with the first step, and is released however and whenever the loop is left. */
export function loopOver<T>(
  given: Input,
  start: (input: Input) => Walk,
  items: (walk: Walk) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const input = adopted(given);
  let walk: Walk | undefined;
  async function* steps(): AsyncGenerator<T> {
    walk = start(input);
    try {
      yield* items(walk);
    } catch (error) {
      throw walk.fail(error);
    } finally {
      await walk.close();
    }
  }
  const loop = steps();
  // A generator that has not started runs no `finally`.
  for (const method of ['return', 'throw'] as const) {
    const leave = loop[method].bind(loop);
    const value = async (result: unknown): Promise<IteratorResult<T>> => {
      if (!walk && input instanceof Source) await input.lend().close();
      return leave(result);
    };
    Object.defineProperty(loop, method, { value, writable: true, configurable: true });
  }
  return loop;
}

/** The same as a web stream, which reads only as it is read. Cancelling does not wait for an input that stalls. */
export function streamOver(
  input: Input,
  start: (input: Input) => Walk,
  chunks: (walk: Walk) => AsyncIterable<Uint8Array>,
): ReadableStream<Uint8Array> {
  let walk: Walk | undefined;
  let isCancelled = false;
  const loop = loopOver(input, start, (started) => {
    walk = started;
    return chunks(started);
  });
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await loop.next();
        if (isCancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel() {
        isCancelled = true;
        await walk?.close();
        await loop.return(undefined);
      },
    },
    { highWaterMark: 0 },
  );
}
