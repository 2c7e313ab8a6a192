import { envelopeOf } from '../../formats/headers/envelope.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { ByteReader } from '../../io/byte-reader.js';
import { KIB } from '../../io/limits.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { MimeInput, withoutUtf16 } from './mime-input.js';
import { BODY_LOOK_BYTES, type MimeParser } from './parser.js';

const ENVELOPE_FIELDS = ['from', 'to', 'subject', 'date', 'message-id'];
const STATED_CHARSET = /[;\s]charset ?= ?["']?(?!(?:us-)?ascii|3d)([\w.:+-]{2,40})[^\w.:+-]/i;

/** Prepares a mail's own headers. Their raw text is likely in the first charset other than ASCII that a part states. */
export function prepareMailHeaders(headers: MailHeaders, parser: MimeParser): Promise<void> {
  return headers.prepare(headers.hasLegacyText ? STATED_CHARSET.exec(parser.peek(BODY_LOOK_BYTES))?.[1] : undefined);
}

/** Signed content is a bare entity, which belongs to the mail around it. */
export function envelopeFor(headers: MailHeaders, context: Context): Envelope {
  const outer = context.part?.message;
  const isBare = outer && !ENVELOPE_FIELDS.some((name) => headers.fields.has(name));
  return isBare ? outer : envelopeOf(headers, context);
}

/** It only peeks, since the mail is then handed over whole. */
export async function describeMail(source: Source, context: Context): Promise<Pick<Entry, 'headers' | 'message'>> {
  for (let length = 256 * KIB; ; length *= 4) {
    const start = await source.peek(length);
    const input = new MimeInput(await withoutUtf16(new ByteReader([start])), context, false);
    while (input.parser.next().kind === 'more') await input.refill();
    // A block that ends well inside the peek was not cut short by it, even in UTF-16.
    const isComplete = start.length < length || input.parser.fields.text.length * 4 < length;
    if (!isComplete && length <= context.limits.maxPartBytes) continue;
    const headers = new MailHeaders(input.parser.fields, context);
    if (!headers.isReady) await prepareMailHeaders(headers, input.parser);
    return { headers, message: envelopeFor(headers, context) };
  }
}
