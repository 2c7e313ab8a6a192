import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { ByteReader } from '../../io/byte-reader.js';
import { ambiguous } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import { envelopeFor, prepareMailHeaders } from './envelope-reader.js';
import { Leftovers } from './leftovers.js';
import { isReadyToParse, MimeInput, withoutUtf16 } from './mime-input.js';
import { unclosed } from './part-body.js';
import { entityOf, PartEntries, typeOf } from './part-entries.js';
import { PartLabels } from './part-labels.js';

const signedParts = lazy(() => import('./signed-parts.js'));

/**
 * Turns the parser's events into entries. A plain mail that is in memory takes none of the waits here.
 * @param isBare whether the input is a multipart's body with no header above it
 */
export async function* expandMime(source: Source, context: Context, isBare: boolean): AsyncGenerator<Entry> {
  const bytes = new ByteReader(source);
  const leftovers = new Leftovers(context);
  try {
    const signed = context.signatures && (await (await signedParts()).SignedParts.of(source, context, isBare));
    const input =
      signed?.input ?? new MimeInput(isReadyToParse(bytes) ? bytes : await withoutUtf16(bytes), context, isBare);
    const { parser } = input;
    const parts = new PartEntries(source, input, context, isBare);
    for (let event = parser.next(); event.kind !== 'end'; event = parser.next()) {
      if (event.kind === 'part') {
        const labels = new PartLabels(parts.headersOf(event.fields));
        if (!labels.isReady) await labels.prepare();
        const type = typeOf(event, labels);
        const entity = entityOf(event, labels);
        const role = parts.roles.of(type, labels, entity) ?? (await parts.roles.search(type, labels, entity));
        const part = parts.open(event, labels, type, entity, role);
        if (signed) part.entry.protection = await signed.protectionOf(event, part.body.opening);
        yield part.entry;
        if (!part.body.isFinished) yield* leftovers.after(part, input);
      } else if (event.kind === 'header') {
        const headers = new MailHeaders(parser.fields, context);
        if (!headers.isReady) await prepareMailHeaders(headers, parser);
        parts.message = envelopeFor(headers, context);
      } else if (event.kind === 'outside') {
        const protection = signed && (await signed.protectionOf(event));
        if (parser.isAtEnd) leftovers.skip(event.bytes, event, protection);
        else await leftovers.skipStream(input.segment(event.bytes), event, protection);
        if (overdue()) await breathe();
      } else if (event.kind === 'mailbox')
        yield { content: input.segment(event.bytes), impliedType: 'application/mbox' };
      else await input.refill();
    }
    if (leftovers.hasText) yield* leftovers.files(parts.message);
    if (parser.isUnclosed) throw unclosed(true);
    if (leftovers.fault) throw leftovers.fault;
    if (parser.ambiguity) throw ambiguous(parser.ambiguity);
  } finally {
    if (leftovers.hasText) await leftovers.close();
    if (!bytes.ended) await bytes.close();
  }
}
