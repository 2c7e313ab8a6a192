import type { ExpandContext } from '../entry.js';
import type { Address, Envelope } from '../envelope.js';
import { parseAddresses, parseSender } from './addresses.js';
import { parseDate } from './dates.js';
import { idsIn, parseContentId, parseInReplyTo, parseMessageId } from './ids.js';
import type { MailHeaders } from './mail-headers.js';

export { idsIn, parseContentId as withoutBrackets, parseDate };

/** The optional lists of an envelope are left out when they would be empty. */
export function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}

type Store = ExpandContext['store'];

/** Parses each field when it is first read. */
class LazyEnvelope implements Envelope {
  // The getters are shared, since one made for each mail lives in the old heap and keeps the whole walk there with it.
  static readonly #fields = Object.entries(Object.getOwnPropertyDescriptors(LazyEnvelope.prototype))
    .filter(([, { get }]) => get)
    .map(([name, { get }]) => ({ name, descriptor: { get, enumerable: true } }));
  readonly headers: MailHeaders;
  readonly #store: Store;
  #from: Address | undefined;
  #to: Address[] | undefined;
  #cc: Address[] | undefined;
  #bcc: Address[] | undefined;
  #replyTo: Address[] | undefined;

  constructor(headers: MailHeaders, store: Store) {
    // As own properties, they are seen by spreading and by JSON.
    for (const { name, descriptor } of LazyEnvelope.#fields) Object.defineProperty(this, name, descriptor);
    this.headers = headers;
    this.#store = store;
  }

  get folder(): string[] | undefined {
    return unlessEmpty(this.#store?.folder ?? []);
  }

  get subject(): string | undefined {
    return this.headers.get('subject');
  }

  get from(): Address | undefined {
    this.#from ??= parseSender(this.headers.textsOf('from').join(','), this.headers.charsets);
    return this.#from;
  }

  get to(): Address[] {
    this.#to ??= this.#addresses('to');
    return this.#to;
  }

  get cc(): Address[] {
    this.#cc ??= this.#addresses('cc');
    return this.#cc;
  }

  get bcc(): Address[] | undefined {
    this.#bcc ??= this.#addresses('bcc');
    return unlessEmpty(this.#bcc);
  }

  get replyTo(): Address[] | undefined {
    this.#replyTo ??= this.#addresses('reply-to');
    return unlessEmpty(this.#replyTo);
  }

  get date(): Date | undefined {
    return parseDate(this.headers.get('date'));
  }

  get messageId(): string | undefined {
    return parseMessageId(this.headers.get('message-id'));
  }

  get inReplyTo(): string | undefined {
    return parseInReplyTo(this.headers.get('in-reply-to'));
  }

  get references(): string[] | undefined {
    const texts = this.headers.getAll('references');
    return texts.length === 0 ? undefined : unlessEmpty(idsIn(texts.join(' ')));
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }

  #addresses(name: string): Address[] {
    const texts = this.headers.textsOf(name);
    const parse = (text: string): Address[] => parseAddresses(text, this.headers.charsets);
    // `flatMap` alone would take as long as the parsing.
    return texts.length < 2 ? parse(texts[0] ?? '') : texts.flatMap(parse);
  }
}

export function envelopeOf(headers: MailHeaders, store?: Store): Envelope {
  return new LazyEnvelope(headers, store);
}
