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
    return texts.length === 0 ? undefined : parseSender(texts.join(','), this.headers.charsets);
  }

  texts(name: string): string[] {
    return this.#charged(this.headers.fields.all(name)).map((stored) => this.headers.decode(stored));
  }

  #charged(texts: string[]): string[] {
    for (const text of texts) this.#free -= text.length;
    if (this.#free >= 0) return texts;
    this.#work?.spend(-this.#free / CHARACTERS_PER_UNIT, "reading a mail's subject, addresses and ids");
    this.#free = 0;
    return texts;
  }
}

/** The date of a Received field follows its last semicolon (RFC 5322, section 3.6.7). */
function arrivalOf({ fields }: MailHeaders): Date | undefined {
  const text = fields.first('received');
  return text?.includes(';') ? parseDate(text.slice(text.lastIndexOf(';') + 1).trimStart()) : undefined;
}

const PARSERS: { [Name in FieldName]: (fields: FieldReader, envelope: Envelope) => Envelope[Name] } = {
  subject: (fields) => fields.texts('subject')[0],
  from: (fields) => fields.person('from'),
  sender(fields, envelope) {
    const sender = fields.person('sender');
    return sender && sender.address.toLowerCase() !== envelope.from?.address.toLowerCase() ? sender : undefined;
  },
  to: (fields) => fields.list('to'),
  cc: (fields) => fields.list('cc'),
  bcc: (fields) => unlessEmpty(fields.list('bcc')),
  replyTo: (fields) => unlessEmpty(fields.list('reply-to')),
  date: (fields) => parseDate(fields.texts('date')[0]),
  received: (fields) => arrivalOf(fields.headers) ?? fields.marks?.received,
  messageId: (fields) => parseMessageId(fields.texts('message-id')[0]),
  inReplyTo: (fields) => parseInReplyTo(fields.texts('in-reply-to')[0]),
  references: (fields) => unlessEmpty(idsIn(fields.texts('references').join(' '))),
  folder: (fields) => unlessEmpty(fields.store?.folder),
  flags: (fields) => fields.marks?.flags,
  labels: (fields) => fields.marks?.labels,
};

const FIELDS = Object.entries(PARSERS);

/** A MIME mail's envelope. Its fields are own properties, so that spreading, JSON and `structuredClone` see them. */
class MimeEnvelope {
  get kind(): MailKind {
    return 'mail';
  }
}

/** Parses each field when it is first read. */
class LazyEnvelope extends MimeEnvelope {
  // The getters are shared, since one made for each mail lives in the old heap and keeps the whole walk there with it.
  static readonly #getters = FIELDS.map(([name, parse], index) => {
    function get(this: LazyEnvelope & Envelope): unknown {
      if (!(index in this.#values)) this.#values[index] = parse(this.#reader, this);
      return this.#values[index];
    }
    return { name, descriptor: { get, enumerable: true } };
  });
  readonly #reader: FieldReader;
  readonly #values: unknown[] = [];

  constructor(reader: FieldReader) {
    super();
    this.#reader = reader;
    for (const { name, descriptor } of LazyEnvelope.#getters) Object.defineProperty(this, name, descriptor);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }
}

/** Where every field is going to be read, they are parsed at once, since making the getters costs as much. */
export function envelopeOf(headers: MailHeaders, context: EnvelopeContext = {}): Envelope {
  const reader = new FieldReader(headers, context);
  const envelope = (context.readsEnvelopes ? new MimeEnvelope() : new LazyEnvelope(reader)) as Envelope;
  if (context.readsEnvelopes)
    for (const [name, parse] of FIELDS) (envelope[name as FieldName] as unknown) = parse(reader, envelope);
  envelope.headers = headers;
  return envelope;
}
