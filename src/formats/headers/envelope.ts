import type { ExpandContext, Marks } from '../entry.js';
import type { Address, Envelope, MailKind } from '../envelope.js';
import { parseAddressFields, parseSender } from './addresses.js';
import { parseDate } from './dates.js';
import { idsIn, parseInReplyTo, parseMessageId } from './ids.js';
import type { MailHeaders } from './mail-headers.js';

/** An ordinary mail's fields are no longer than this together, and are not charged. */
const FREE_CHARACTERS = 400;
const CHARACTERS_PER_UNIT = 4;

type EnvelopeContext = Pick<ExpandContext, 'store' | 'work' | 'readsEnvelopes'>;
type FieldName = Exclude<keyof Envelope, 'headers' | 'kind'>;

/** The optional lists of an envelope are left out when they would be empty. */
export function unlessEmpty<T>(list: T[] | undefined): T[] | undefined {
  return list?.length ? list : undefined;
}

/** Parses the fields of one header block, and charges for long ones if the walk itself is reading them. */
class FieldReader {
  readonly headers: MailHeaders;
  readonly store: EnvelopeContext['store'];
  readonly #work: EnvelopeContext['work'];
  #free = FREE_CHARACTERS;
  #marks: ReturnType<Marks> | undefined;

  constructor(headers: MailHeaders, { store, work, readsEnvelopes }: EnvelopeContext) {
    this.headers = headers;
    this.store = store;
    this.#work = readsEnvelopes ? work : undefined;
  }

  get marks(): ReturnType<Marks> | undefined {
    this.#marks ??= this.store?.marks?.(this.headers);
    return this.#marks;
  }

  list(name: string): Address[] {
    return parseAddressFields(this.#charged(this.headers.textsOf(name)), this.headers.charsets);
  }

  person(name: string): Address | undefined {
    const texts = this.#charged(this.headers.textsOf(name));
    if (texts.length === 0) return undefined;
    return parseSender(texts.length === 1 ? texts[0] : texts.join(','), this.headers.charsets);
  }

  first(name: string): string | undefined {
    const stored = this.headers.fields.first(name);
    if (stored) this.#charge(stored.length);
    return stored && this.headers.decode(stored);
  }

  ids(name: string): string[] | undefined {
    const stored = this.#charged(this.headers.fields.all(name));
    return stored.length === 0 ? undefined : idsIn(stored.map((each) => this.headers.decode(each)).join(' '));
  }

  #charged(texts: readonly string[]): readonly string[] {
    for (const text of texts) this.#charge(text.length);
    return texts;
  }

  #charge(characters: number): void {
    this.#free -= characters;
    if (this.#free >= 0) return;
    this.#work?.spend(-this.#free / CHARACTERS_PER_UNIT, "reading a mail's subject, addresses and ids");
    this.#free = 0;
  }
}

const PARSERS: { [Name in FieldName]: (fields: FieldReader, envelope: Envelope) => Envelope[Name] } = {
  subject: (fields) => fields.first('subject'),
  from: (fields) => fields.person('from'),
  sender(fields, envelope) {
    const sender = fields.person('sender');
    return sender && sender.address.toLowerCase() !== envelope.from?.address.toLowerCase() ? sender : undefined;
  },
  to: (fields) => fields.list('to'),
  cc: (fields) => fields.list('cc'),
  bcc: (fields) => unlessEmpty(fields.list('bcc')),
  replyTo: (fields) => unlessEmpty(fields.list('reply-to')),
  date: (fields) => parseDate(fields.first('date')),
  // RFC 5322, section 3.6.7.
  received: (fields) => parseDate(fields.headers.fields.lastClauseOf('received')) ?? fields.marks?.received,
  messageId: (fields) => parseMessageId(fields.first('message-id')),
  inReplyTo: (fields) => parseInReplyTo(fields.first('in-reply-to')),
  references: (fields) => unlessEmpty(fields.ids('references')),
  folder: (fields) => unlessEmpty(fields.store?.folder),
  flags: (fields) => fields.marks?.flags,
  labels: (fields) => fields.marks?.labels,
};

/** A MIME mail's envelope. Its fields are own properties, so that spreading, JSON and `structuredClone` see them. */
class MimeEnvelope {
  get kind(): MailKind {
    return 'mail';
  }
}

/** Parses each field when it is first read. */
class LazyEnvelope extends MimeEnvelope {
  // The getters are shared, since one made for each mail lives in the old heap and keeps the whole walk there with it.
  static readonly #getters = Object.entries(PARSERS).map(([name, parse], index) => {
    function get(this: LazyEnvelope & Envelope): unknown {
      if (!(index in this.#values)) this.#values[index] = parse(this.#reader, this);
      return this.#values[index];
    }
    return { name, descriptor: { get, enumerable: true } };
  });
  declare headers: Envelope['headers'];
  readonly #reader: FieldReader;
  readonly #values: unknown[] = [];

  constructor(reader: FieldReader) {
    super();
    this.#reader = reader;
    for (const { name, descriptor } of LazyEnvelope.#getters) Object.defineProperty(this, name, descriptor);
    this.headers = reader.headers;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }
}

/** Each field is named, since a loop over the names took a tenth of the time of a small mail. */
class ParsedEnvelope extends MimeEnvelope {
  subject: Envelope['subject'];
  from: Envelope['from'];
  sender: Envelope['sender'];
  to: Envelope['to'];
  cc: Envelope['cc'];
  bcc: Envelope['bcc'];
  replyTo: Envelope['replyTo'];
  date: Envelope['date'];
  received: Envelope['received'];
  messageId: Envelope['messageId'];
  inReplyTo: Envelope['inReplyTo'];
  references: Envelope['references'];
  folder: Envelope['folder'];
  flags: Envelope['flags'];
  labels: Envelope['labels'];
  headers: Envelope['headers'];

  constructor(reader: FieldReader) {
    super();
    this.subject = PARSERS.subject(reader, this);
    this.from = PARSERS.from(reader, this);
    this.sender = PARSERS.sender(reader, this);
    this.to = PARSERS.to(reader, this);
    this.cc = PARSERS.cc(reader, this);
    this.bcc = PARSERS.bcc(reader, this);
    this.replyTo = PARSERS.replyTo(reader, this);
    this.date = PARSERS.date(reader, this);
    this.received = PARSERS.received(reader, this);
    this.messageId = PARSERS.messageId(reader, this);
    this.inReplyTo = PARSERS.inReplyTo(reader, this);
    this.references = PARSERS.references(reader, this);
    this.folder = PARSERS.folder(reader, this);
    this.flags = PARSERS.flags(reader, this);
    this.labels = PARSERS.labels(reader, this);
    this.headers = reader.headers;
  }
}

/** Where every field is going to be read, they are parsed at once, since making the getters costs as much. */
export function envelopeOf(headers: MailHeaders, context: EnvelopeContext = {}): Envelope {
  const reader = new FieldReader(headers, context);
  return context.readsEnvelopes ? new ParsedEnvelope(reader) : (new LazyEnvelope(reader) as MimeEnvelope as Envelope);
}
