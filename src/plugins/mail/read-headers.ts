import { wideEncodingOf } from '../../codecs/text/plain-text.js';
import { utf16ToUtf8 } from '../../codecs/text/utf16.js';
import { type BlockRules, findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { ByteReader } from '../../io/byte-reader.js';
import { CR, hasAt, LF } from '../../io/bytes.js';
import { enforce, KIB } from '../../io/limits.js';
import type { Context } from '../context.js';
import { EVIDENCE, endsLinesWithCr, hasEvidence, OPENING_BYTES } from './evidence.js';

const FIRST_LOOK_BYTES = 4 * KIB;
const PART_LOOK_BYTES = 512;

/** Reads header blocks from a mail, in whatever form it was saved. */
export class HeaderReader {
  readonly reader: ByteReader;
  /** The byte that ends a line. */
  readonly newline: number;
  /** Where the mail's first field is. What precedes it stays in its raw headers. */
  readonly firstField: number;
  readonly #context: Context;

  private constructor(reader: ByteReader, context: Context) {
    if (hasAt(reader.buffer, 0, '\xef\xbb\xbf')) reader.drop(3);
    const text = reader.buffer.toString('latin1', 0, FIRST_LOOK_BYTES);
    this.reader = reader;
    this.#context = context;
    this.newline = endsLinesWithCr(text) ? CR : LF;
    const start = findFirstField(this.#withLf(text))?.start ?? 0;
    // Where the fields are not a mail's, what precedes them is not a title but the body of a mail that has none.
    this.firstField =
      start > 0 && hasEvidence(reader.buffer.subarray(start, OPENING_BYTES), EVIDENCE.typed) ? start : 0;
  }

  /** Editors add a byte order mark, and PowerShell's `>` writes UTF-16. */
  static open(input: ByteReader, context: Context): HeaderReader | Promise<HeaderReader> {
    if (!input.ended && input.buffer.length < OPENING_BYTES)
      return input.fill(OPENING_BYTES).then(() => HeaderReader.open(input, context));
    const wide = wideEncodingOf(input.buffer);
    if (!wide) return new HeaderReader(input, context);
    const reader = new ByteReader(utf16ToUtf8(input, wide));
    return reader.fill(OPENING_BYTES).then(() => new HeaderReader(reader, context));
  }

  /** The next block, or `undefined` if more input is needed first. */
  take(rules: BlockRules, start = 0): HeaderFields | undefined {
    const { buffer, ended } = this.reader;
    const { limits } = this.#context;
    for (let length = rules === MESSAGE_RULES ? FIRST_LOOK_BYTES : PART_LOOK_BYTES; ; length *= 4) {
      const text = buffer.toString('latin1', 0, length);
      const { fields, bodyStart } = scanHeaderBlock(this.#withLf(text), start, ended && length >= buffer.length, rules);
      enforce(limits, 'maxHeaderBytes', bodyStart ?? text.length - OPENING_BYTES, 'the size of a header block');
      if (bodyStart !== undefined) {
        this.reader.drop(bodyStart);
        // A copy, since a slice of a long string would keep all of it.
        return new HeaderFields(
          length > KIB ? buffer.toString('latin1', 0, bodyStart) : text.slice(0, bodyStart),
          fields,
        );
      }
      if (length >= buffer.length) return undefined;
    }
  }

  async read(rules: BlockRules, start = 0): Promise<HeaderFields> {
    for (;;) {
      const headers = this.take(rules, start);
      if (headers) return headers;
      const { length } = this.reader.buffer;
      await this.reader.fill(length + 1 + (length >> 1));
    }
  }

  #withLf(text: string): string {
    return this.newline === CR ? text.replaceAll('\r', '\n') : text;
  }
}
