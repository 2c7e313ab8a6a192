import type { TransferDecoder } from '../../codecs/transfer/transfer-decoder.js';
import type { ExpandError } from '../../io/expand-error.js';
import { memoryAccess, type RandomAccess } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import type { Splitter } from './splitter.js';
import { findFile, watchForFiles } from './uuencoded-files.js';

export interface BodyRules {
  decoder: TransferDecoder;
  /** Whether it is plain text that may hold uuencoded files. */
  isProse: boolean;
  /** What is wrong with it, asked once it has ended. */
  fault(): ExpandError | undefined;
}

/** The body of one MIME part: in one piece if it has all arrived, else as a stream. */
export class PartBody {
  /** The text from its first uuencoded file on; sure to be set after `finish`. */
  uuencoded: RandomAccess | undefined;
  readonly #splitter: Splitter;
  #watched: AsyncIterator<Buffer> | undefined;

  /** Sets the entry's content. */
  constructor(entry: Entry, splitter: Splitter, { decoder, isProse, fault }: BodyRules, context: Context) {
    this.#splitter = splitter;
    const first = decoder.decode(splitter.take(), splitter.isAtEnd);
    if (splitter.isAtEnd) {
      entry.content = first;
      entry.error = fault() ?? entry.error;
      if (isProse && findFile(first) >= 0) this.uuencoded = memoryAccess(first);
      return;
    }
    let chunks = this.#decoded(first, decoder);
    if (isProse) {
      chunks = watchForFiles(chunks, context, (stored) => {
        this.uuencoded = stored;
      });
      this.#watched = chunks;
    }
    entry.content = checked(chunks, fault);
  }

  get isFinished(): boolean {
    return this.#splitter.isAtEnd && !this.#watched;
  }

  /** Moves past whatever went unread. Prose is still searched, so that the files in it arrive all the same. */
  async finish(): Promise<void> {
    while (this.#watched && !this.uuencoded && !(await this.#watched.next()).done);
    await this.#splitter.skip();
  }

  async *#decoded(first: Buffer, decoder: TransferDecoder): AsyncGenerator<Buffer> {
    yield first;
    while (!this.#splitter.isAtEnd) yield decoder.decode(await this.#splitter.takeMore(), this.#splitter.isAtEnd);
  }
}

/** Pulls by hand, so that a reader who leaves early does not close `chunks`. */
async function* checked(chunks: AsyncIterator<Buffer>, fault: BodyRules['fault']): AsyncGenerator<Buffer> {
  for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
  const error = fault();
  if (error) throw error;
}
