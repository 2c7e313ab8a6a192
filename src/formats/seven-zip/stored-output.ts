import { ByteReader } from '../../io/byte-reader.js';
import { ignore } from '../../io/quiet.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context } from '../entry.js';

/** A line of 7-Zip's messages, with one byte in each character, or some content. */
export type Output = string | Buffer;

/** The rest of a command's output. It is taken at once, and waits as a stream that must seek does. */
export class StoredOutput {
  /** Lines, and the lengths of the content between them. */
  readonly #script: (string | number)[] = [];
  readonly #content: Promise<RandomAccess>;
  #failure: { error: unknown } | undefined;
  #isClosed = false;

  constructor(outputs: AsyncIterable<Output>, context: Context) {
    this.#content = context.sourceOf(this.#take(outputs)).seekable();
    this.#content.catch(ignore);
  }

  async *replay(): AsyncGenerator<Output> {
    const content = await this.#content;
    const reader = new ByteReader(readRange(content, 0, content.size));
    for (const step of this.#script) yield typeof step === 'string' ? step : await reader.read(step);
    if (this.#failure) throw this.#failure.error;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await (await this.#content.catch(ignore))?.close();
  }

  async *#take(outputs: AsyncIterable<Output>): AsyncGenerator<Buffer> {
    try {
      for await (const output of outputs) {
        if (this.#isClosed) return;
        this.#script.push(typeof output === 'string' ? output : output.length);
        if (typeof output !== 'string') yield output;
      }
    } catch (error) {
      this.#failure = { error };
    }
  }
}
