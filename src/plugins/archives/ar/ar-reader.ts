import { AR } from '../../../codecs/magic-numbers.js';
import { endOfPadding } from '../../../codecs/stowaways.js';
import { nameDecoderFor } from '../../../formats/name-evidence.js';
import { EMPTY, hasAt, LF, untilNul } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { enforce, KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { storedBytes, tailOf } from '../stored-bytes.js';

const WHAT = 'the ar';
const HEADER_BYTES = 60;
const SLASH = 0x2f;
const LONGEST_NAME = 4 * KIB;
/** The index that a linker uses, as System V, GNU and BSD name it. */
const SYMBOLS = /^(\/|\/SYM64\/|__\.SYMDEF(_64)?( SORTED)?)$/;

interface Range {
  start: number;
  size: number;
}

function parseHeader(bytes: Buffer): { name: string; seconds: number; size: number } | undefined {
  const size = bytes.toString('latin1', 48, 58).trim();
  if (!hasAt(bytes, 58, '`\n') || !/^\d+$/.test(size)) return undefined;
  const name = bytes.toString('latin1', 0, 16).replace(/ +$/, '');
  return { name, seconds: Number(bytes.toString('latin1', 16, 28)), size: Number(size) };
}

/** GNU ends a name with a slash and a line feed, and Microsoft with a NUL. */
async function longName(access: RandomAccess, table: Range, offset: number): Promise<Buffer> {
  if (offset >= table.size) return EMPTY;
  const rest = untilNul(await access.read(table.start + offset, Math.min(LONGEST_NAME, table.size - offset)));
  const line = rest.includes(LF) ? rest.subarray(0, rest.indexOf(LF)) : rest;
  return line.at(-1) === SLASH ? line.subarray(0, -1) : line;
}

/**
 * It skips headers, padding and the table of long names. An ar has no end mark, so bytes that are no header are handed
 * over, and the archive is flagged unless they are another ar.
 */
export async function* expandAr(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const names = nameDecoderFor(context, 'any');
  let table: Range | undefined;
  for (let position = AR.length; position < access.size; ) {
    const bytes = await access.read(position, HEADER_BYTES);
    if (hasAt(bytes, 0, AR)) {
      position += AR.length;
      table = undefined;
      context.count({ entries: 1 });
      continue;
    }
    const header = parseHeader(bytes);
    if (!header) {
      if ((await endOfPadding(access, position)) === access.size) return;
      if (bytes.length < HEADER_BYTES) throw truncated(WHAT);
      if (position > AR.length) yield* tailOf(access, position);
      throw damaged('a header of the ar is not valid');
    }
    const data = { start: position + HEADER_BYTES, size: header.size };
    position = data.start + data.size;
    // An odd size is padded, though not by every writer.
    if (data.size % 2 === 1 && !parseHeader(await access.read(position, HEADER_BYTES))) position++;

    if (header.name === '//' && !table) {
      if (data.start + data.size > access.size) throw truncated(WHAT);
      table = data;
      context.count({ entries: 1 });
      continue;
    }
    let name: Buffer = Buffer.from(header.name.replace(/\/$/, ''), 'latin1');
    if (/^#1\/\d+$/.test(header.name)) {
      // BSD puts a long name in front of the data.
      const length = Math.min(Number(header.name.slice(3)), data.size);
      enforce(context.limits, 'maxHeaderBytes', length, "an ar member's name");
      name = untilNul(await access.read(data.start, length));
      data.start += length;
      data.size -= length;
    } else if (table && /^\/\d+$/.test(header.name)) name = await longName(access, table, Number(header.name.slice(1)));

    const content = storedBytes(access, data.start, data.size, WHAT);
    const modified = header.seconds > 0 ? new Date(header.seconds * 1000) : undefined;
    const filename = await names.decodeNext(name);
    yield SYMBOLS.test(header.name) || SYMBOLS.test(filename)
      ? { content, statedSize: data.size, role: 'sidecar' }
      : { content, statedSize: data.size, filename, modified };
  }
}
