import { readExactly } from '../../../codecs/stream-sequence.js';
import type { ByteReader } from '../../../io/byte-reader.js';
import { hasAt, isWhiteSpace } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import type { ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER, soleEntry } from '../../sole-entry.js';
import { hasEvidence } from '../evidence.js';
import { evidenceNeeded } from '../recognize.js';

const EMLX_LENGTH = /^(\d{1,12}) {0,20}\r?\n/;

function emlxLength(bytes: Buffer): RegExpExecArray | null {
  return bytes[0] >= 0x30 && bytes[0] <= 0x39 ? EMLX_LENGTH.exec(bytes.toString('latin1', 0, 40)) : null;
}

async function* emlxMail(reader: ByteReader): AsyncGenerator<Buffer> {
  await reader.fill(40);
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
  expand: (source) =>
    soleEntry(source, async (reader) => ({ content: emlxMail(reader), impliedType: 'message/rfc822' })),
};
