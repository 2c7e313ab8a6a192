import type { Address, Envelope } from '../contract.js';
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

/** Parses each field when it is first read. */
class LazyEnvelope implements Envelope {
  // The getters are shared, since one made for each mail lives in the old heap and keeps the whole walk there with it.
  static readonly #fields = Object.entries(Object.getOwnPropertyDescriptors(LazyEnvelope.prototype)).filter(
    ([, { get }]) => get,
  );
  readonly headers: MailHeaders;
  readonly #parsed: Record<string, Address[]> = {};
  #from: Address | undefined;

  constructor(headers: MailHeaders) {
    // As own properties, they are seen by spreading and by JSON.
    for (const [name, { get }] of LazyEnvelope.#fields) Object.defineProperty(this, name, { get, enumerable: true });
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
    return this.#addresses('to');
  }

  get cc(): Address[] {
    return this.#addresses('cc');
  }

  get bcc(): Address[] {
    return this.#addresses('bcc');
  }

  get replyTo(): Address[] {
    return this.#addresses('reply-to');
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

  get references(): string[] {
    return this.headers.getAll('references').flatMap(idsIn);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }

  #addresses(name: string): Address[] {
    this.#parsed[name] ??= this.headers.textsOf(name).flatMap((text) => parseAddresses(text, this.headers.charsets));
    return this.#parsed[name];
  }
}

export function envelopeOf(headers: MailHeaders): Envelope {
  return new LazyEnvelope(headers);
}

export function withoutBrackets(id: string | undefined): string | undefined {
  return id?.replace(/^<|>$/g, '') || undefined;
}
