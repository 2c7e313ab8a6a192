import { envelopeOf } from '../../formats/headers/envelope.js';
import { MESSAGE_RULES } from '../../formats/headers/header-block.js';
import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { charsetStatedAhead, hasLegacyText, MailHeaders } from '../../formats/headers/mail-headers.js';
import { ByteReader } from '../../io/byte-reader.js';
import { andThen } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { HeaderReader } from './read-headers.js';

const ENVELOPE_FIELDS = ['from', 'to', 'subject', 'date', 'message-id'];

interface Top {
  headers: MailHeaders;
  message: Envelope;
}

function topOf(headers: MailHeaders, { part }: Context): Top {
  // Signed content is a bare entity, which belongs to the mail around it.
  const outer = part?.message;
  const isBare = outer && ENVELOPE_FIELDS.every((name) => headers.fields.first(name) === undefined);
  return { headers, message: isBare ? outer : envelopeOf(headers) };
}

function decode(fields: HeaderFields, { reader }: HeaderReader, context: Context): MailHeaders | Promise<MailHeaders> {
  if (!hasLegacyText(fields)) return MailHeaders.of(fields, context.filenameEncoding);
  return charsetStatedAhead(reader).then((charset) => MailHeaders.of(fields, context.filenameEncoding, charset));
}

/** It waits only for more input, or for charsets. */
export function readEnvelope(input: HeaderReader, context: Context): Top | Promise<Top> {
  const fields = input.take(MESSAGE_RULES, input.firstField) ?? input.read(MESSAGE_RULES, input.firstField);
  const headers = andThen(fields, (read) => decode(read, input, context));
  return andThen(headers, (decoded) => topOf(decoded, context));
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
