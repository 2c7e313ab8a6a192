import { LINE_BYTES } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { ByteReader } from '../../io/byte-reader.js';
import { isWhiteSpace } from '../../io/bytes.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import { readEnvelope } from './envelope-reader.js';
import { filesInText, Leftovers, type Place } from './leftovers.js';
import { isSeparatorAt } from './mailbox/separator.js';
import { type OpenPart, PartEntries } from './part-entries.js';
import { HeaderReader } from './read-headers.js';
import type { Segments } from './segments.js';
import { Splitter } from './splitter.js';

/** The headers that a bare multipart body would have. */
function declaredFields({ contentType = '' }: Context): HeaderFields {
  const value = /^\s*multipart\//i.test(contentType) ? contentType : 'multipart/mixed';
  const text = `${value}\n\n`;
  return new HeaderFields(text, [{ name: 'content-type', start: 0, valueStart: 0, end: value.length }]);
}

/** A mailbox that is labelled as one mail would lose all its other mails as an epilogue. */
async function mailboxFollows(reader: ByteReader): Promise<boolean> {
  await reader.fill(LINE_BYTES * 2);
  const start = reader.buffer.subarray(0, LINE_BYTES).findIndex((byte) => !isWhiteSpace(byte));
  if (!isSeparatorAt(reader.buffer, start)) return false;
  reader.drop(start);
  return true;
}

/** Gives `first`, and the rest of the segment that it is from, to the judge of text outside the parts. */
function skip(first: Buffer, segments: Segments, place: Place, leftovers: Leftovers): Promise<void> | void {
  async function* chunks(): AsyncGenerator<Buffer> {
    yield first;
    while (!segments.isAtEnd) yield await segments.takeMore();
  }
  return segments.isAtEnd ? leftovers.skip(first, place) : leftovers.skipStream(chunks(), place);
}

/** The uuencoded files of prose follow it at once. All other files that lie in a text wait for the end of the mail. */
async function* filesOf(text: RandomAccess, part: OpenPart, leftovers: Leftovers, context: Context) {
  if (!part.isProse && !part.isDoubtful) return await text.close();
  const { message, nesting, charset } = part.entry;
  const origin = { message, nesting, charset };
  try {
    if (part.isProse) yield* (await filesInText()).uuencodedFiles(text, origin, context);
    if (part.isDoubtful) await leftovers.judgeDoubtful(text);
  } finally {
    leftovers.keep(text, origin, !part.isProse);
  }
}

async function* expand(source: Source, context: Context, isBare: boolean): AsyncGenerator<Entry> {
  const bytes = new ByteReader(source);
  const leftovers = new Leftovers(context);
  try {
    const opened = HeaderReader.open(bytes, context);
    const input = opened instanceof Promise ? await opened : opened;
    const { reader } = input;
    const read = isBare ? undefined : readEnvelope(input, context);
    const { headers, message } = (read instanceof Promise ? await read : read) ?? {};
    const top = headers?.fields ?? declaredFields(context);
    const splitter = new Splitter(input, top, context, context.nesting - Number(isBare));
    const { segments } = splitter;
    const parts = new PartEntries(source, splitter, context, message);
    for (;;) {
      if (overdue()) await breathe();
      const next = splitter.next();
      const event = next instanceof Promise ? await next : next;
      if (event.kind === 'end') break;
      if (event.kind === 'part') {
        const opening = parts.open(event);
        const part = opening instanceof Promise ? await opening : opening;
        const { body } = part;
        yield part.entry;
        if (!body.isFinished) await body.finish();
        if (body.textWithFiles) yield* filesOf(body.textWithFiles, part, leftovers, context);
        if (body.rest) await skip(body.rest, segments, part, leftovers);
      } else if (event.kind === 'preamble') leftovers.skip(event.bytes, event);
      else if (event.kind === 'epilogue') {
        const skipping = skip(segments.take(), segments, event, leftovers);
        if (skipping) await skipping;
      } else if (event.level === 0 && (!reader.ended || reader.buffer.length >= 16) && (await mailboxFollows(reader))) {
        yield { content: reader.stream(), impliedType: 'application/mbox' };
        break;
      }
    }
    if (leftovers.hasText) yield* leftovers.files(message);
    if (segments.hasNearMiss) leftovers.flag('a part stands under a line that only some readers take for a delimiter');
    const fault = splitter.cut ?? leftovers.fault;
    if (fault) throw fault;
  } finally {
    if (leftovers.hasText) await leftovers.close();
    if (!bytes.ended) await bytes.close();
  }
}

export function expandMail(source: Source, context: Context): AsyncGenerator<Entry> {
  return expand(source, context, false);
}

export function expandMultipart(source: Source, context: Context): AsyncGenerator<Entry> {
  return expand(source, context, true);
}
