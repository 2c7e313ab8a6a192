import { readExactly } from '../../../codecs/stream-sequence.js';
import type { Marks } from '../../../formats/entry.js';
import type { ByteReader } from '../../../io/byte-reader.js';
import { hasAt, isWhiteSpace } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { lazy } from '../../../io/lazy.js';
import { KIB, MIB } from '../../../io/limits.js';
import { Source } from '../../../io/source.js';
import { completed } from '../../context.js';
import type { ExpandContext, ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER, soleEntry } from '../../sole-entry.js';
import { hasEvidence } from '../evidence.js';
import { mailPlugin } from '../index.js';
import { evidenceNeeded } from '../recognize.js';

const LENGTH_LINE_BYTES = 40;
const PROPERTY_LIST_BYTES = 16 * KIB;
const EMLX_LENGTH = /^(\d{1,12}) {0,20}\r?\n/;
const loadMarks = lazy(() => import('./marks.js'));

function emlxLength(bytes: Buffer): RegExpExecArray | null {
  return bytes[0] >= 0x30 && bytes[0] <= 0x39 ? EMLX_LENGTH.exec(bytes.toString('latin1', 0, LENGTH_LINE_BYTES)) : null;
}

/** It skips the length and the property list, which are Apple Mail's own. */
async function* emlxMail(reader: ByteReader): AsyncGenerator<Buffer> {
  await reader.fill(LENGTH_LINE_BYTES);
  const [line, length] = emlxLength(reader.buffer) ?? [];
  if (!line) throw damaged('the emlx file does not start with a length');
  await readExactly(reader, line.length, 'the emlx file');
  yield* reader.stream(Number(length));
  if (reader.position < line.length + Number(length)) throw truncated('the emlx file');
  if (!(await reader.skipWhile(isWhiteSpace)) || ((await reader.fill(2)) && hasAt(reader.buffer, 0, '<?'))) return;
  // The length is wrong, as after a change of line ends, so the rest may be mail.
  yield* reader.stream();
  throw damaged('the mail in the emlx file is longer than stated');
}

/** They follow the mail, so a stream is stored first. Only a walk has a use for them, and can read a stream twice. */
async function marksOf(source: Source, context: ExpandContext | undefined): Promise<Marks | undefined> {
  if (!context?.store) return undefined;
  const access = await source.seekable();
  const [line, length] = emlxLength(await access.read(0, LENGTH_LINE_BYTES)) ?? [''];
  const list = await access.read(line.length + Number(length ?? access.size), PROPERTY_LIST_BYTES);
  return (await loadMarks()).emlxMarks(list.toString('latin1'));
}

/** Apple Mail's file: a length, that many bytes of mail, and a property list of flags. */
export const emlxPlugin: ExpanderPlugin = {
  name: 'emlx',
  types: ['message/x-emlx'],
  ...REPLACES_CONTAINER,
  suffixes: { emlx: '.eml' },
  stableBytes: true,
  recognize(contents, clues) {
    const line = emlxLength(contents)?.[0];
    const needed = line && evidenceNeeded(clues);
    return needed && hasEvidence(contents.subarray(line.length), needed) ? 'message/x-emlx' : undefined;
  },
  async describe(source, context) {
    const { limits, store } = completed(context);
    const start = await source.peek(Math.min(limits.maxHeaderBytes, 16 * MIB) + LENGTH_LINE_BYTES);
    const mail = Source.from(start.subarray(emlxLength(start)?.[0].length));
    const marked = store && { folder: store.folder, marks: await marksOf(source, context) };
    return mailPlugin.describe?.(mail, context && { ...context, store: marked }) ?? {};
  },
  async *expand(source, context) {
    const mail = { marks: await marksOf(source, context) };
    yield* soleEntry(source, async (reader) => ({ content: emlxMail(reader), impliedType: 'message/rfc822', mail }));
  },
};
