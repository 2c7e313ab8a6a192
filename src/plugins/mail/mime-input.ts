import { wideEncodingOf } from '../../codecs/text/plain-text.js';
import { utf16ToUtf8 } from '../../codecs/text/utf16.js';
import { ByteReader } from '../../io/byte-reader.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Context } from '../context.js';
import { MimeParser } from './parser.js';

/** Whether `withoutUtf16` would have nothing to wait for and nothing to do. */
export function isReadyToParse({ ended, buffer }: ByteReader): boolean {
  return ended && wideEncodingOf(buffer) === undefined;
}

/** PowerShell's `>` saves a mail as UTF-16. */
export async function withoutUtf16(reader: ByteReader): Promise<ByteReader> {
  await reader.fill(16);
  const wide = wideEncodingOf(reader.buffer);
  return wide ? new ByteReader(utf16ToUtf8(reader, wide)) : reader;
}

/** Drives the parser over a stream. All waiting for input is here. */
export class MimeInput {
  readonly parser: MimeParser;
  readonly #reader: ByteReader;

  constructor(reader: ByteReader, context: Context, isBare: boolean) {
    this.parser = new MimeParser(context, isBare);
    this.#reader = reader;
    this.parser.feed(reader.buffer, reader.ended);
  }

  /** How much of the input the parser is done with. */
  get position(): number {
    return this.#reader.position + this.parser.at;
  }

  /** Where in the input the last piece of a segment ended. */
  get takenTo(): number {
    return this.#reader.position + this.parser.takenTo;
  }

  /** Gives the parser what it wants. */
  async refill(): Promise<void> {
    const reader = this.#reader;
    if (overdue()) await breathe();
    reader.drop(this.parser.at);
    await reader.fill(this.parser.wanted);
    this.parser.feed(reader.buffer, reader.ended);
  }

  /** The current segment, of which `first` has been taken. */
  async *segment(first: Buffer): AsyncGenerator<Buffer> {
    yield first;
    while (!this.parser.isAtEnd) {
      await this.refill();
      yield this.parser.take();
    }
  }
}
