import { wideEncodingOf } from '../../../codecs/text/plain-text.js';
import { ByteReader, type Chunks } from '../../../io/byte-reader.js';
import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Work } from '../../../io/work.js';

export const READING = 'reading a calendar';
const UNITS_PER_BYTE = 0.03;
const PIECE_BYTES = 48 * KIB;
const FOLD = /\n[ \t]/g;
const PARAMETER = /;([^=;]*)(?:=((?:"[^"]*"|[^";])*))?/g;
const CARET_ESCAPES: Record<string, string> = { '^^': '^', "^'": '"', '^n': '\n' };

/**
 * A calendar with its folds undone (RFC 5545, section 3.1) and one LF after each line. A fold may split a character,
 * so this works on bytes. UTF-16 becomes UTF-8.
 */
export async function* unfolded(chunks: Chunks, work: Work): AsyncGenerator<Buffer> {
  const reader = new ByteReader(chunks);
  try {
    await reader.fill(PIECE_BYTES);
    const wide = wideEncodingOf(reader.buffer);
    const decoder = wide && new TextDecoder(wide);
    /** A line end that the next piece may show to be a fold. */
    let held = '';
    for (let piece = await reader.read(PIECE_BYTES); piece.length > 0; piece = await reader.read(PIECE_BYTES)) {
      work.spend(piece.length * UNITS_PER_BYTE, READING);
      const bytes = decoder ? Buffer.from(decoder.decode(piece, { stream: true })) : piece;
      const text = (held + bytes.toString('latin1')).replace(/[\r\n]+/g, '\n').replace(FOLD, '');
      held = text.endsWith('\n') ? '\n' : '';
      yield Buffer.from(held ? text.slice(0, -1) : text, 'latin1');
      if (overdue()) await breathe();
    }
    yield Buffer.from(held);
  } finally {
    await reader.close();
  }
}

/** The parameters in `ATTACH;A=1;B="2"`, by their names in upper case, with the escapes of RFC 6868 undone. */
export async function parametersOf(head: string): Promise<Map<string, string>> {
  const parameters = new Map<string, string>();
  for (const [, name, value = ''] of head.matchAll(PARAMETER)) {
    const text = value.replaceAll('"', '').replace(/\^['^n]/g, (found) => CARET_ESCAPES[found]);
    parameters.set(name.trim().toUpperCase(), text);
    if (overdue()) await breathe();
  }
  return parameters;
}
