import { wideEncodingOf } from '../../../codecs/text/plain-text.js';
import { utf16ToUtf8 } from '../../../codecs/text/utf16.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { CR, hasAt, isWhiteSpace, LF } from '../../../io/bytes.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { endsLinesWithCr } from '../evidence.js';
import { FromLineCutter } from './from-lines.js';
import { mailboxMarks } from './marks.js';
import { MmdfCutter } from './mmdf.js';
import { POSTMARK, SEPARATOR_BYTES } from './separator.js';

/**
 * Each mail of a mailbox. It skips a byte order mark, the separator lines with the empty line before each, and one level
 * of quoting: all are the mailbox's own structure. Every other byte is in a mail.
 */
export async function* expandMbox(source: Source, { work }: Context): AsyncGenerator<Entry> {
  const input = new ByteReader(source);
  try {
    await input.fill(SEPARATOR_BYTES);
    const wide = wideEncodingOf(input.buffer);
    const reader = wide ? new ByteReader(utf16ToUtf8(input, wide)) : input;
    await reader.fill(3);
    if (hasAt(reader.buffer, 0, '\xef\xbb\xbf')) reader.drop(3);
    await reader.skipWhile(isWhiteSpace);
    await reader.fill(SEPARATOR_BYTES);
    const newline = endsLinesWithCr(reader.buffer.toString('latin1', 0, SEPARATOR_BYTES)) ? CR : LF;
    const cutter = new (hasAt(reader.buffer, 0, POSTMARK) ? MmdfCutter : FromLineCutter)(reader, newline, work);
    const fault = () => (reader.ended && reader.buffer.length === 0 ? source.error : undefined);
    const takeMore = async (): Promise<Buffer> => {
      if (overdue()) await breathe();
      await reader.fill(cutter.wanted);
      return cutter.take();
    };
    async function* stream(first: Buffer): AsyncGenerator<Buffer> {
      yield first;
      while (!cutter.isAtEnd) yield await takeMore();
      if (fault()) throw fault();
    }
    for (let line = await cutter.begin(); line !== undefined; line = await cutter.begin()) {
      const first = cutter.take();
      const [content, error] = cutter.isAtEnd ? [first, fault()] : [stream(first), undefined];
      yield { content, error, impliedType: 'message/rfc822', mail: { marks: mailboxMarks(line) } };
      while (!cutter.isAtEnd) await takeMore();
    }
  } finally {
    await input.close();
  }
}
