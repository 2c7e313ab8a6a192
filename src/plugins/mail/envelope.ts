import { decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import type { Address, Envelope } from '../contract.js';
import type { MailHeaders } from './headers.js';

let addressParser: typeof import('postal-mime').addressParser | undefined;

export function needsAddressParser(): boolean {
  return !addressParser;
}

/** Must finish before an envelope's addresses are read. */
export async function loadAddressParser(): Promise<void> {
  addressParser ??= (await import('postal-mime')).addressParser;
}

/** postal-mime would decode encoded words with `TextDecoder`, which is wrong on several charsets, so it sees stand-ins. */
function parseAddresses(text: string): Address[] {
  const words: string[] = [];
  const masked = decodeEncodedWords(text.replaceAll('\ufdd0', ''), (word) => `\ufdd0${words.push(word) - 1}\ufdd0`);
  const unmask = (piece = ''): string => piece.replace(/\ufdd0(\d+)\ufdd0/g, (_, index) => words[index] ?? '');
  return (addressParser?.(masked, { flatten: true }) ?? []).map((found) => ({
    name: unmask(found.name),
    address: unmask(found.address),
  }));
}

export function parseDate(text: string | undefined): Date | undefined {
  // Comments and names after the zone are common, and `Date` stumbles on some.
  const date = new Date(text?.slice(0, 100).replace(/(:\d\d +[+-]\d{4}).*/, '$1') ?? Number.NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Each field is parsed when it is first read. They are own properties, so that spreading and JSON see them. */
export function envelopeOf(headers: MailHeaders): Envelope {
  const parsed: Record<string, Address[]> = {};
  const addresses = (name: string): Address[] => {
    parsed[name] ??= headers.textsOf(name).flatMap(parseAddresses);
    return parsed[name];
  };
  return {
    get subject() {
      return headers.get('subject');
    },
    get from() {
      return addresses('from')[0];
    },
    get to() {
      return addresses('to');
    },
    get cc() {
      return addresses('cc');
    },
    get date() {
      return parseDate(headers.get('date'));
    },
    get messageId() {
      return headers.get('message-id');
    },
    headers,
  };
}
