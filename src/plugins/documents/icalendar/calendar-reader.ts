import { charsetsFor } from '../../../codecs/text/charsets.js';
import { attachmentName } from '../../../formats/headers/attachment-name.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { LF } from '../../../io/bytes.js';
import { truncated } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { decodeBase64Value } from '../base64-value.js';
import { parametersOf, READING, unfolded } from './content-lines.js';

const [COLON, QUOTE] = Buffer.from(':"');
/** In units of work: for each line, for each `ATTACH`, and for each byte of its parameters. */
const PRICE = { line: 0.8, attachment: 10, parameterByte: 0.2 };
const LINE_START_BYTES = 16;
const LINE_START = /^(?:(ATTACH)[;:]|(BEGIN|END):(VCALENDAR|VEVENT|VTODO|VJOURNAL))/;
const DATA_URL_BYTES = 256;
const DATA_URL = /^data:([^,\n]*);base64,/i;
/** RFC 8607 has `FILENAME`. Outlook, Apple, Evolution and KDE each had a name of their own before it. */
const NAME_PARAMETER = /FILENAME$|ATTACHMENT-NAME$|^X-LABEL$/;

/** Skipped: attachments that are only linked to, and an event's `IMAGE`, which is a picture of its own. */
export async function* expandCalendar(source: Source, context: Context): AsyncGenerator<Entry> {
  const lines = new ByteReader(unfolded(source, context.work));
  /** The outermost component that has begun and not ended. */
  let open: string | undefined;
  let isEnded = false;
  try {
    do {
      if (lines.buffer.length < LINE_START_BYTES) await lines.fill(LINE_START_BYTES);
      const [, attach, mark, component] =
        LINE_START.exec(lines.buffer.toString('latin1', 0, LINE_START_BYTES).toUpperCase()) ?? [];
      context.work.spend(attach ? PRICE.attachment : PRICE.line, READING);
      if (mark === 'BEGIN') open ??= component;
      else if (mark && component === (open ?? component)) open = undefined;
      if (mark) isEnded = !open;
      const entry = attach && (await attachmentOf(lines, context));
      if (entry) yield entry;
      if (overdue()) await breathe();
    } while (await nextLine(lines));
    if (!isEnded) throw truncated('the calendar');
  } finally {
    await lines.close();
  }
}

async function nextLine(lines: ByteReader): Promise<boolean> {
  do {
    const end = lines.buffer.indexOf(LF);
    lines.drop(end < 0 ? lines.buffer.length : end + 1);
    if (end >= 0) return true;
  } while (await lines.fill(1));
  return false;
}

/** Takes a line's name and parameters, and the colon after them; `undefined` if there is none. */
async function headOf(lines: ByteReader, { limits, work }: Context): Promise<Buffer | undefined> {
  for (let at = 0, isQuoted = false; ; at++) {
    if (at === lines.buffer.length) {
      enforce(limits, 'maxHeaderBytes', at, 'the size of the parameters of an attachment');
      await lines.fill(2 * at);
    }
    work.spend(PRICE.parameterByte, READING);
    const byte = lines.buffer[at];
    if (byte === LF || byte === undefined) return undefined;
    if (byte === QUOTE) isQuoted = !isQuoted;
    else if (byte === COLON && !isQuoted) return lines.take(at + 1).subarray(0, at);
  }
}

async function attachmentOf(lines: ByteReader, context: Context): Promise<Entry | undefined> {
  const head = await headOf(lines, context);
  if (!head) return undefined;
  // UTF-16 has become UTF-8 by now.
  const charset = [context.part?.charset, context.filenameEncoding].find(
    (label) => label && !/^(utf|ucs)/i.test(label),
  );
  const parameters = await parametersOf((await charsetsFor(charset)).decodeText(head, charset));
  await lines.fill(DATA_URL_BYTES);
  const url = DATA_URL.exec(lines.buffer.toString('latin1', 0, DATA_URL_BYTES));
  const says = (name: string, pattern: RegExp): boolean => pattern.test(parameters.get(name) ?? '');
  // vCalendar 1.0 may give the encoding without its name.
  const isBase64 = says('ENCODING', /^b(ase64)?$/i) || says('VALUE', /^binary$/i) || parameters.has('BASE64');
  if (!url && !isBase64) return undefined;
  lines.drop(url?.[0].length ?? 0);
  return {
    content: decodeBase64Value(restOfLine(lines), context.work),
    ...attachmentName([...parameters].find(([name, value]) => value && NAME_PARAMETER.test(name))?.[1]),
    contentType: parameters.get('FMTTYPE') || url?.[1] || undefined,
  };
}

async function* restOfLine(lines: ByteReader): AsyncGenerator<string> {
  while (await lines.fill(1)) {
    const end = lines.buffer.indexOf(LF);
    yield lines.take(end < 0 ? lines.buffer.length : end).toString('latin1');
    // Only the start of another line shows that this one is not folded further.
    if (end >= 0 && (await lines.fill(2))) return;
    if (end >= 0) break;
  }
  throw truncated('the calendar');
}
