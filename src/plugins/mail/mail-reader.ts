import { LOOKAHEAD_BYTES } from '../../codecs/transfer/transfer-decoder.js';
import { ByteReader } from '../../io/byte-reader.js';
import { isWhiteSpace } from '../../io/bytes.js';
import { damaged, ExpandError, truncated } from '../../io/expand-error.js';
import { enforce, KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope } from '../contract.js';
import { envelopeOf } from '../headers/envelope.js';
import { type BlockRules, LINE_BYTES, MESSAGE_RULES } from '../headers/header-block.js';
import { HeaderFields } from '../headers/header-fields.js';
import { charsetStatedAhead, hasLegacyText, MailHeaders } from '../headers/mail-headers.js';
import { describePart } from './describe-part.js';
import { isSeparatorAt } from './mailbox/separator.js';
import { PartBody } from './part-body.js';
import { HeaderReader } from './read-headers.js';
import { Splitter } from './splitter.js';
import { decoderFor, transferEncodingOf, UNENCODED } from './transfer-encoding.js';
import { uuencodedFiles } from './uuencoded-files.js';

const ENVELOPE_FIELDS = ['from', 'to', 'subject', 'date', 'message-id'];

async function readEnvelope(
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

/** Walks the entities of one mail, or of a bare multipart body, and yields those that are no multiparts. */
class MailReader {
  readonly #source: Source;
  readonly #context: Context;
  readonly #input: HeaderReader;
  readonly #splitter: Splitter;
  readonly #partRules: BlockRules;
  /** A bare multipart is its own container, and counts once. */
  readonly #ownLevels: number;
  #cut: ExpandError | undefined;
  #strayPart: ExpandError | undefined;

  constructor(source: Source, context: Context, input: HeaderReader, isBare: boolean) {
    this.#source = source;
    this.#context = context;
    this.#input = input;
    this.#splitter = new Splitter(input.reader, input.newline);
    this.#partRules = { resumesAt: /^content-/, isDelimiter: (line) => this.#splitter.match(line) !== undefined };
    this.#ownLevels = Number(isBare);
  }

  async *entries(top: HeaderFields, message: Envelope | undefined): AsyncGenerator<Entry> {
    const splitter = this.#splitter;
    const { reader } = this.#input;
    const context = this.#context;
    for (let headers = top, isEmpty = false; ; ) {
      if (reader.buffer.length < LOOKAHEAD_BYTES) await reader.fill(LOOKAHEAD_BYTES);
      const encoding = transferEncodingOf(headers);
      const isMultipart = headers.contentType.value.startsWith('multipart/');
      if (isEmpty) {
        splitter.begin();
        splitter.take();
        await splitter.skip();
      } else if (!isMultipart || !(await this.#enter(headers, encoding))) {
        const described = describePart(headers, context.filenameEncoding, message);
        const entry = described instanceof Promise ? await described : described;
        const body = this.#openBody(entry, headers, encoding, isMultipart);
        yield entry;
        if (!body.isFinished) await body.finish();
        if (body.uuencoded) yield* uuencodedFiles(body.uuencoded, entry, context);
      }

      while (splitter.stop && (splitter.stop.closes || splitter.open[splitter.stop.level].isClosed)) {
        if (splitter.stop.closes) this.#close(splitter.stop.level);
        else await this.#noteStrayPart();
        if (splitter.stop.level === 0 && (await this.#mailboxFollows())) {
          yield { content: reader.stream(), impliedType: 'application/mbox' };
          return;
        }
        splitter.begin();
        splitter.take();
        if (!splitter.isAtEnd) await splitter.skip();
      }
      if (!splitter.stop) break;
      splitter.leave(splitter.stop.level + 1);
      if (overdue()) await breathe();
      const start = reader.position;
      headers = this.#input.take(this.#partRules) ?? (await this.#input.read(this.#partRules));
      // Two delimiters in a row enclose nothing, not even an empty part.
      isEmpty = reader.position === start && this.#isAtDelimiterOrEnd();
    }
    const fault = this.#cutShort() ?? this.#strayPart;
    if (fault) throw fault;
  }

  #isAtDelimiterOrEnd(): boolean {
    const { reader, newline } = this.#input;
    const [line] = reader.buffer.toString('latin1', 0, LINE_BYTES + 1).split(String.fromCharCode(newline), 1);
    return reader.buffer.length === 0 || (line.startsWith('--') && this.#splitter.match(line) !== undefined);
  }

  #enter({ contentType }: HeaderFields, encoding: string): Promise<boolean> {
    const { limits, nesting } = this.#context;
    enforce(
      limits,
      'maxNesting',
      nesting + this.#splitter.open.length + 1 - this.#ownLevels,
      'the nesting of multiparts',
    );
    const boundary = contentType.get('boundary')?.bytes.trimEnd() ?? '';
    return this.#splitter.enter(contentType.value, boundary, !boundary || encoding !== 'quotedprintable');
  }

  /** The boundary stays in force, to show parts in the epilogue, unless an outer multipart shares it. */
  #close(level: number): void {
    const multipart = this.#splitter.open[level];
    multipart.isClosed = true;
    this.#splitter.leave(multipart.shadows === undefined ? level + 1 : level);
  }

  /** RFC 2046 makes all that follows a closing delimiter an epilogue, but some readers show a part that stands there. */
  async #noteStrayPart(): Promise<void> {
    const { reader } = this.#input;
    await reader.fill(LOOKAHEAD_BYTES);
    if (!/^content-/im.test(reader.buffer.toString('latin1', 0, LOOKAHEAD_BYTES))) return;
    this.#strayPart ??= damaged('a part stands after the closing delimiter of its multipart, and is left out');
  }

  /** A mailbox that is labelled as one mail would lose all its other mails as an epilogue. */
  async #mailboxFollows(): Promise<boolean> {
    const { reader } = this.#input;
    if (reader.ended && reader.buffer.length < 16) return false;
    await reader.fill(LINE_BYTES * 2);
    const start = reader.buffer.subarray(0, LINE_BYTES).findIndex((byte) => !isWhiteSpace(byte));
    if (!isSeparatorAt(reader.buffer, start)) return false;
    reader.drop(start);
    return true;
  }

  /** The fault, if the input has ended inside a multipart. */
  #cutShort(): ExpandError | undefined {
    const { stop, open } = this.#splitter;
    if (stop || open.length === 0 || open[0].isClosed) return undefined;
    this.#cut ??= truncated('the multipart, which lacks its closing delimiter,');
    return this.#cut;
  }

  /** @param isMultipart the entity is a multipart whose first delimiter has not come */
  #openBody(entry: Entry, headers: HeaderFields, encoding: string, isMultipart: boolean): PartBody {
    const splitter = this.#splitter;
    const level = splitter.open.length - Number(isMultipart);
    const around = splitter.open[level - 1];
    const decoder = decoderFor(encoding, this.#input.reader.buffer);
    // RFC 2045 forbids encoding a multipart. One that is encoded anyway is opened as a container of its own.
    const lacksDelimiter = isMultipart && decoder === UNENCODED;
    if (isMultipart && !lacksDelimiter) splitter.leave(level);
    if (isMultipart) entry.contentType = lacksDelimiter ? undefined : headers.first('content-type');
    if (around?.isDigest) entry.impliedType = 'message/rfc822';
    else if (!entry.filename) entry.impliedType = 'text/plain';
    entry.nesting = Math.max(0, level - this.#ownLevels);
    // RFC 1847, section 2.2: one part names the protocol, and the other is the payload.
    if (around?.isEncrypted && headers.contentType.value === 'application/octet-stream') {
      entry.error = new ExpandError('ENCRYPTED', "the payload is encrypted; decrypt it with the recipient's key");
    }

    const fault = (): ExpandError | undefined => {
      const { stop } = splitter;
      const cut = stop ? undefined : (this.#source.error ?? this.#cutShort());
      if (cut) return cut;
      if (lacksDelimiter && stop?.level !== level) return damaged('the boundary of this multipart never occurs');
      if (!decoder.problem) return undefined;
      return stop
        ? damaged(`the part holds ${decoder.problem}`)
        : truncated(`the mail, which holds ${decoder.problem},`);
    };
    const isProse = !entry.filename && (headers.contentType.value || entry.impliedType) === 'text/plain';
    splitter.begin(encoding === 'binary' && !headers.text.includes('\r'));
    return new PartBody(entry, splitter, { decoder, isProse, fault }, this.#context);
  }
}

export async function* expandMail(source: Source, context: Context): AsyncGenerator<Entry> {
  const reader = new ByteReader(source);
  try {
    const input = await HeaderReader.open(reader, context);
    const { headers, message } = await readEnvelope(input, context);
    yield* new MailReader(source, context, input, false).entries(headers.fields, message);
  } finally {
    await reader.close();
  }
}

export async function* expandMultipart(source: Source, context: Context): AsyncGenerator<Entry> {
  const reader = new ByteReader(source);
  try {
    const declared = context.contentType?.trim() ?? '';
    const text = /^multipart\//i.test(declared) ? declared : 'multipart/mixed';
    const headers = new HeaderFields(text, [{ name: 'content-type', start: 0, valueStart: 0, end: text.length }]);
    yield* new MailReader(source, context, await HeaderReader.open(reader, context), true).entries(headers, undefined);
  } finally {
    await reader.close();
  }
}
