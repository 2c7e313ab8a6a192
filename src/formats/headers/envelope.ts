import type { Address, Envelope } from '../envelope.js';
import { parseAddresses, parseSender } from './addresses.js';
import { parseDate } from './dates.js';
import type { MailHeaders } from './mail-headers.js';

export { parseDate };

const bracketed = (id: string): string => `<${id.replace(/^<|>$/g, '')}>`;

/** Old programs put phrases between the ids, and careless ones leave out the brackets. */
export function idsIn(text: string): string[] {
  const ids = text.match(/<[^<>]+>|[^\s<>,"()]+/g) ?? [];
  const isBracketed = ids.some((id) => id[0] === '<');
  return ids.filter((id) => !isBracketed || id[0] === '<').map((id) => bracketed(id.replace(/\s/g, '')));
}

/** The optional lists of an envelope are left out when they would be empty. */
export function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}

/** Parses each field when it is first read. */
class LazyEnvelope implements Envelope {
  // The getters are shared, since one made for each mail lives in the old heap and keeps the whole walk there with it.
  static readonly #fields = Object.entries(Object.getOwnPropertyDescriptors(LazyEnvelope.prototype))
    .filter(([, { get }]) => get)
    .map(([name, { get }]) => ({ name, descriptor: { get, enumerable: true } }));
  readonly headers: MailHeaders;
  #from: Address | undefined;
  #to: Address[] | undefined;
  #cc: Address[] | undefined;
  #bcc: Address[] | undefined;
  #replyTo: Address[] | undefined;

  constructor(headers: MailHeaders) {
    // As own properties, they are seen by spreading and by JSON.
    for (const { name, descriptor } of LazyEnvelope.#fields) Object.defineProperty(this, name, descriptor);
    this.headers = headers;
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
    return this.headers.get('message-id');
  }

  get inReplyTo(): string | undefined {
    return this.headers.get('in-reply-to') || undefined;
  }

  get references(): string[] | undefined {
    const texts = this.headers.getAll('references');
    return texts.length === 0 ? undefined : unlessEmpty(texts.flatMap(idsIn));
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

export function envelopeOf(headers: MailHeaders): Envelope {
  return new LazyEnvelope(headers);
}

export function withoutBrackets(id: string | undefined): string | undefined {
  return id?.replace(/^<|>$/g, '') || undefined;
}
