import type { Charsets } from '../../codecs/text/charsets.js';
import { decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import { andThen, lazy } from '../../io/lazy.js';
import type { Address, Envelope } from '../contract.js';
import type { MailHeaders } from './mail-headers.js';

type AddressParser = typeof import('postal-mime').addressParser;

const addressParser = lazy(async () => (await import('postal-mime')).addressParser);

/** postal-mime would decode encoded words with `TextDecoder`, which is wrong on several charsets, so it sees stand-ins. */
function parseAddresses(text: string, parse: AddressParser, charsets: Charsets): Address[] {
  const words: string[] = [];
  const masked = decodeEncodedWords(
    text.replaceAll('\ufdd0', ''),
    charsets,
    (word) => `\ufdd0${words.push(word) - 1}\ufdd0`,
  );
  const unmask = (piece = ''): string => piece.replace(/\ufdd0(\d+)\ufdd0/g, (_, index) => words[index] ?? '');
  return parse(masked, { flatten: true }).map((found) => ({
    name: unmask(found.name),
    address: unmask(found.address),
  }));
}

export function parseDate(text: string | undefined): Date | undefined {
  // Comments and names after the zone are common, and `Date` stumbles on some.
  const date = new Date(text?.slice(0, 100).replace(/(:\d\d +[+-]\d{4}).*/, '$1') ?? Number.NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Parses each field when it is first read. */
class LazyEnvelope implements Envelope {
  // The getters are shared, since one made for each mail lives in the old heap and keeps the whole walk there with it.
  static readonly #fields = Object.entries(Object.getOwnPropertyDescriptors(LazyEnvelope.prototype)).filter(
    ([, { get }]) => get,
  );
  readonly headers: MailHeaders;
  readonly #parse: AddressParser;
  readonly #parsed: Record<string, Address[]> = {};

  constructor(headers: MailHeaders, parse: AddressParser) {
    // As own properties, they are seen by spreading and by JSON.
    for (const [name, { get }] of LazyEnvelope.#fields) Object.defineProperty(this, name, { get, enumerable: true });
    this.headers = headers;
    this.#parse = parse;
  }

  get subject(): string | undefined {
    return this.headers.get('subject');
  }

  get from(): Address | undefined {
    return this.#addresses('from')[0];
  }

  get to(): Address[] {
    return this.#addresses('to');
  }

  get cc(): Address[] {
    return this.#addresses('cc');
  }

  get date(): Date | undefined {
    return parseDate(this.headers.get('date'));
  }

  get messageId(): string | undefined {
    return this.headers.get('message-id');
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }

  #addresses(name: string): Address[] {
    this.#parsed[name] ??= this.headers
      .textsOf(name)
      .flatMap((text) => parseAddresses(text, this.#parse, this.headers.charsets));
    return this.#parsed[name];
  }
}

export function envelopeOf(headers: MailHeaders): Envelope | Promise<Envelope> {
  return andThen(addressParser(), (parse) => new LazyEnvelope(headers, parse));
}

export function withoutBrackets(id: string | undefined): string | undefined {
  return id?.replace(/^<|>$/g, '') || undefined;
}
