import { ByteReader } from '../../io/byte-reader.js';
import { KIB } from '../../io/limits.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { envelopeOf } from '../headers/envelope.js';
import { MESSAGE_RULES } from '../headers/header-block.js';
import { charsetStatedAhead, hasLegacyText, MailHeaders } from '../headers/mail-headers.js';
import { HeaderReader } from './read-headers.js';

const ENVELOPE_FIELDS = ['from', 'to', 'subject', 'date', 'message-id'];

export async function readEnvelope(
  input: HeaderReader,
  context: Context,
): Promise<{ headers: MailHeaders; message: Envelope }> {
  const fields = input.take(MESSAGE_RULES, input.firstField) ?? (await input.read(MESSAGE_RULES, input.firstField));
  const textCharset = hasLegacyText(fields) ? await charsetStatedAhead(input.reader) : undefined;
  const headers = await MailHeaders.of(fields, context.filenameEncoding, textCharset);
  // Signed content is a bare entity, which belongs to the mail around it.
  const outer = context.part?.message;
  const isBare = outer && ENVELOPE_FIELDS.every((name) => fields.first(name) === undefined);
  return { headers, message: isBare ? outer : envelopeOf(headers) };
}

/** It only peeks, since the mail is then handed over whole. */
export async function describeMail(source: Source, context: Context): Promise<Pick<Entry, 'headers' | 'message'>> {
  for (let length = 256 * KIB; ; length *= 4) {
    const start = await source.peek(length);
    const described = await readEnvelope(await HeaderReader.open(new ByteReader([start]), context), context);
    // A block that ends well inside the peek was not cut short by it, even in UTF-16.
    const isComplete = start.length < length || described.headers.raw.length * 4 < length;
    if (isComplete || length > context.limits.maxPartBytes) return described;
  }
}
