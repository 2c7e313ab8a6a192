import type { Charsets } from '../../codecs/text/charsets.js';
import { decodeEncodedWords, endOfEncodedWord } from '../../codecs/text/encoded-words.js';
import type { Address } from '../envelope.js';

/** Far more than any server accepts. Reading a header full of them would hold the event loop. */
const MOST_ADDRESSES = 10_000;
const MOST_SENDERS = 100;
/** A domain in square brackets may hold colons. */
const ATOM_PIECE = /[^\s"(<,;:=[]+|\[[\w:.]{1,60}\]|[=[]/y;
const PLAIN_ADDRESS = /^[^\s@<>()",;:\p{C}]+@[^\s@<>()",;:\p{C}]+$/u;
/** A mailbox as nearly all are written, with the comma after it: plain words or one quoted string, and a plain address. */
const TIDY_MAILBOX =
  /(?:(?:([\w.'-]{1,80}(?: [\w.'-]{1,80}){0,8}|=\?[\w-]{1,40}\?[bqBQ]\?[\w=+/.-]{0,200}\?=) |"([^"\\]{0,200})" )?<([\w.+-]{1,80}@[\w.-]{1,200})>|([\w.+-]{1,80}@[\w.-]{1,200}))(?:,[ \t]{0,8}|$)/y;

/** What stands between two commas, its encoded words untouched. */
interface Item {
  /** The display name, or an address without angle brackets. Each word has the blank before it, if it had one. */
  words: { text: string; isAddress: boolean }[];
  comment: string;
  bracketed: string | undefined;
}

const emptyItem = (): Item => ({ words: [], comment: '', bracketed: undefined });
const unescaped = (text: string): string => (text.includes('\\') ? text.replace(/\\(.)/g, '$1') : text);

/** Where the quoted string or the comment that opens at `start` closes, or -1. */
export function closeOf(text: string, start: number): number {
  const isComment = text[start] === '(';
  for (let at = start + 1, depth = 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (isComment && text[at] === '(') depth++;
    else if (text[at] === (isComment ? ')' : '"') && --depth === 0) return at;
  }
  return -1;
}

/** An encoded word is one piece of its atom, whatever it holds, and an `@` inside it makes no address. */
function atomAt(text: string, start: number, lastWordEnd: number): { end: number; isAddress: boolean } {
  let isAddress = false;
  for (let end = start; ; ) {
    const wordEnd = text[end] === '=' && end < lastWordEnd ? endOfEncodedWord(text, end) : undefined;
    ATOM_PIECE.lastIndex = end;
    const piece = wordEnd ? '' : ATOM_PIECE.exec(text)?.[0];
    if (piece === undefined) return { end, isAddress };
    isAddress ||= piece.includes('@');
    end = wordEnd ?? end + piece.length;
  }
}

/** Without comments, blanks, and the route of RFC 822. */
function bareAddress(bracketed: string): string {
  const address = bracketed.slice(bracketed.lastIndexOf('<') + 1).trim();
  if (!/[\s(:]/.test(address) || /"|=\?/.test(address)) return address;
  const plain = address.replace(/\([^()]*\)|^@[^:]*:|^mailto:/g, '').replace(/\s+/g, ' ');
  return plain.replace(/ ?([@.]) ?/g, '$1').trim();
}

/** RFC 5322, section 3.4, with groups flattened. A quote or a bracket that is never closed hides no address. */
function* itemsOf(text: string): Generator<Item> {
  const unclosed = new Set<string>();
  const lastWordEnd = text.lastIndexOf('?=');
  let item = emptyItem();
  let gap = '';
  let wordsBeforeBracket = 0;
  for (let at = 0, end = 1; at < text.length; at = end, end++) {
    const first = text[at];
    if (first === ',' || first === ';') {
      yield item;
      item = emptyItem();
    } else if (first === ':') {
      const isGroup = item.bracketed === undefined && !item.words.at(-1)?.isAddress;
      if (isGroup) item = emptyItem();
      else item.words.push({ text: first, isAddress: false });
    } else if (first === '"' || first === '(' || first === '<') {
      const close = unclosed.has(first) ? -1 : first === '<' ? text.indexOf('>', at) : closeOf(text, at);
      if (close < 0) {
        unclosed.add(first);
        continue;
      }
      const inside = text.slice(at + 1, close);
      end = close + 1;
      if (first === '(') item.comment ||= unescaped(inside);
      else if (first === '<') {
        // Senders leave out the comma between two mailboxes.
        if (item.bracketed?.includes('@') && inside.includes('@')) {
          const words = item.words.splice(wordsBeforeBracket);
          yield item;
          item = { ...emptyItem(), words };
        }
        wordsBeforeBracket = item.words.length;
        if (!item.bracketed?.includes('@')) item.bracketed = bareAddress(inside);
      } else if (text[end] === '@') {
        end = atomAt(text, end, lastWordEnd).end;
        item.words.push({ text: gap + text.slice(at, end), isAddress: true });
      } else item.words.push({ text: gap + unescaped(inside), isAddress: false });
      if (first === '"') gap = '';
    } else {
      const atom = atomAt(text, at, lastWordEnd);
      if (atom.end === at) {
        gap = ' ';
        continue;
      }
      end = atom.end;
      item.words.push({ text: gap + text.slice(at, end), isAddress: atom.isAddress });
      gap = '';
    }
  }
  yield item;
}

function mailboxesOf({ words, comment, bracketed }: Item): Address[] {
  const addresses = bracketed === undefined ? words.filter((word) => word.isAddress) : [];
  if (addresses.some(({ text }) => /^ ?@|@$/.test(text))) {
    // The obsolete syntax allows blanks around the dots and the `@`.
    const address = bareAddress(words.map((word) => word.text).join(''));
    if (PLAIN_ADDRESS.test(address)) return [{ name: comment, address }];
  }
  const phrase = addresses.length > 0 ? words.filter((word) => !word.isAddress) : words;
  const name = (phrase.map((word) => word.text).join('') || comment).trim();
  if (addresses.length === 0) return name || bracketed ? [{ name, address: bracketed ?? '' }] : [];
  return addresses.map(({ text }, index) => ({
    name: index === 0 ? name : '',
    address: text.trim().replace(/>$/, ''),
  }));
}

function decoded({ name, address }: Address, charsets: Charsets): Address {
  // Decoding must not give an address a second `@`, or a control that hides its true domain.
  const plain = decodeEncodedWords(address, charsets);
  const mailbox = plain === address || PLAIN_ADDRESS.test(plain) ? plain : address;
  const shown = decodeEncodedWords(name, charsets);
  return { name: shown === mailbox ? '' : shown, address: mailbox };
}

/** Some senders encode a whole mailbox, against RFC 2047. */
function hiddenIn(item: Item, charsets: Charsets): Address[] {
  const text = item.bracketed === undefined ? item.words.map((word) => word.text).join('') : '';
  if (!text.includes('=?')) return [];
  const mailboxes = [...itemsOf(decodeEncodedWords(text, charsets))].flatMap(mailboxesOf);
  return mailboxes.filter(({ address }) => PLAIN_ADDRESS.test(address));
}

/** `undefined` unless the whole list is tidy, and so needs none of the rules above. */
function tidyAddresses(text: string, charsets: Charsets, most: number): Address[] | undefined {
  const found: Address[] = [];
  for (let at = 0; at < text.length && found.length < most; at = TIDY_MAILBOX.lastIndex) {
    TIDY_MAILBOX.lastIndex = at;
    const match = TIDY_MAILBOX.exec(text);
    if (!match) return undefined;
    found.push(decoded({ name: match[1] ?? match[2]?.trim() ?? '', address: match[3] ?? match[4] }, charsets));
  }
  return found;
}

export function parseAddresses(text: string, charsets: Charsets, most = MOST_ADDRESSES): Address[] {
  return tidyAddresses(text, charsets, most) ?? anyAddresses(text, charsets, most);
}

function anyAddresses(text: string, charsets: Charsets, most: number): Address[] {
  const found: Address[] = [];
  for (const item of itemsOf(text)) {
    if (found.length >= most) break;
    const mailboxes = mailboxesOf(item);
    const hidden = mailboxes[0]?.address === '' ? hiddenIn(item, charsets) : [];
    for (const each of hidden.length > 0 ? hidden : mailboxes.map((one) => decoded(one, charsets))) {
      // The comma in `Doe, Jane <jane@example.com>` parts no mailboxes.
      if (found.at(-1)?.address === '' && item.bracketed && each.name) each.name = `${found.pop()?.name}, ${each.name}`;
      found.push(each);
    }
  }
  return found;
}

/** The first mailbox. One that lies inside encoded words counts only if no address stands outside them. */
export function parseSender(text: string, charsets: Charsets): Address | undefined {
  const all = parseAddresses(text, charsets, MOST_SENDERS);
  if (all.length < 2) return all[0];
  for (const item of itemsOf(text)) {
    const stated = mailboxesOf(item).find(({ address }) => address);
    if (!stated) continue;
    const sender = decoded(stated, charsets);
    return all.find(({ address }) => address === sender.address) ?? sender;
  }
  return all.find(({ address }) => address) ?? all[0];
}
