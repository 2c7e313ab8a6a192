import { readExactly } from '../../codecs/stream-sequence.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { hasAt, isWhiteSpace } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { completed, isLabelled } from '../context.js';
import type { ExpanderPlugin } from '../contract.js';
import { ParameterizedValue } from '../headers/parameters.js';
import { REPLACES_CONTAINER, soleEntry } from '../sole-entry.js';
import { EVIDENCE, hasEvidence } from './evidence.js';
import { describeMail, expandMail, expandMultipart } from './mail-reader.js';
import { expandMbox, hasSecondMail, isSeparatorAt } from './mbox.js';
import { evidenceNeeded, keepsBodyLabel, recognizeMail } from './recognize.js';
import { usedBoundary } from './splitter.js';

export const mailPlugin: ExpanderPlugin = {
  name: 'mail',
  types: ['message/rfc822', 'message/global', 'message/news'],
  stableBytes: true,
  recognize: recognizeMail,
  keepsLabel: keepsBodyLabel,
  describe: (source, context) => describeMail(source, completed(context)),
  expand: (source, context) => expandMail(source, completed(context)),
};

/** A multipart body without a mail around it, as an HTTP upload has. */
export const multipartPlugin: ExpanderPlugin = {
  name: 'multipart',
  types: ['multipart/*'],
  stableBytes: true,
  recognize(contents, clues) {
    const { contentType = '', declaredType } = clues;
    if (!isLabelled(clues) && !declaredType?.startsWith('multipart/')) return undefined;
    const boundary = new ParameterizedValue(contentType).get('boundary')?.bytes;
    const text = contents.toString('latin1');
    const isDelimited = boundary && (text.startsWith(`--${boundary}`) || text.includes(`\n--${boundary}`));
    // Without a boundary, a header block above the delimiters makes it a mail.
    return isDelimited || ((isLabelled(clues) || text.startsWith('--')) && usedBoundary(text))
      ? declaredType
      : undefined;
  },
  expand: (source, context) => expandMultipart(source, completed(context)),
};

export const mboxPlugin: ExpanderPlugin = {
  name: 'mbox',
  types: ['application/mbox'],
  stableBytes: true,
  recognize(contents, clues) {
    let start = hasAt(contents, 0, '\xef\xbb\xbf') ? 3 : 0;
    while (isWhiteSpace(contents[start])) start++;
    if (!hasAt(contents, start, 'From ')) return undefined;
    if (isLabelled(clues)) return 'application/mbox';
    const needed = evidenceNeeded(clues);
    if (needed === undefined || !isSeparatorAt(contents, start)) return undefined;
    const mails = contents.subarray(contents.indexOf('\n', start) + 1);
    // Where no label speaks against it, the separator is evidence enough.
    if (needed > EVIDENCE.typed && !hasEvidence(mails, needed)) return undefined;
    // Delivery agents leave the separator on a single mail.
    const isOneMail = [clues.declaredType, clues.namedType].includes('message/rfc822') && !hasSecondMail(mails);
    return isOneMail ? undefined : 'application/mbox';
  },
  expand: expandMbox,
};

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
