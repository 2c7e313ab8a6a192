import type { Charsets } from '../../codecs/text/charsets.js';
import { decodeEncodedWords, endOfEncodedWord } from '../../codecs/text/encoded-words.js';
import { KIB } from '../../io/limits.js';
import type { Address } from '../envelope.js';
import { closeOf, withoutComments } from './comments.js';

/** Far more than any server accepts. Reading a header full of them would block the event loop. */
const MOST_ADDRESSES = 10_000;
const MOST_SENDERS = 100;
/** How much is read from the first mailbox on that `TIDY_MAILBOX` does not match. */
const MOST_CHARACTERS = 128 * KIB;
/** A domain in square brackets may hold colons. */
const ATOM_PIECE = /[^\s"(<,;:=[]+|\[[\w:.]{1,60}\]|[=[]/y;
const SPLIT_ADDRESS = /^ ?[@.]|[@.]$/;
const PLAIN_ADDRESS = /^[^\s@<>()",;:]+@[^\s@<>()",;:]+$/;
/** Not a literal, since a Unicode property would slow the start of every program. */
const CONTROL = String.raw`\p{C}`;
/** A mailbox as nearly all are written, with the comma after it: a plain address, and a simple name before or after it. */
const TIDY_MAILBOX =
  /(?:(?:([\w.'-]{1,80}(?: [\w.'-]{1,80}){0,8}|=\?[\w-]{1,40}\?[bqBQ]\?[\w=+/.-]{0,200}\?=) |"([^"\\]{0,200})" )?<([\w.+-]{1,80}@[\w.-]{1,200})>|([\w.+-]{1,80}@[\w.-]{1,200})(?: \(([^()\\]{1,200})\))?)(?:,[ \t]{0,80}|$)/y;

/** What stands between two commas, its encoded words untouched. */
interface Item {
  /** The display name, or an address without angle brackets. Each word has the blank before it, if it had one. */
  words: { text: string; isAddress: boolean }[];
  comment: string;
  bracketed: string | undefined;
  hasBracketedAddress: boolean;
}

const emptyItem = (): Item => ({ words: [], comment: '', bracketed: undefined, hasBracketedAddress: false });
const isOnlyComment = (item: Item): boolean => item.words.length === 0 && item.bracketed === undefined;
const isPlain = (address: string): boolean =>
  PLAIN_ADDRESS.test(address) && !(/[^!-~]/.test(address) && new RegExp(CONTROL, 'u').test(address));
const unescaped = (text: string): string => (text.includes('\\') ? text.replace(/\\(.)/g, '$1') : text);

/** An encoded word is one piece of its atom, whatever it holds, and an `@` inside it makes no address. */
function atomAt(text: string, start: number, lastWordEnd: number): { end: number; isAddress: boolean } {
  let isAddress = false;
  for (let end = start; ; ) {
    const wordEnd = text[end] === '=' && end < lastWordEnd ? endOfEncodedWord(text, end) : undefined;
    ATOM_PIECE.lastIndex = end;
    const piece = wordEnd ? '' : ATOM_PIECE.exec(text)?.[0];
    if (piece === undefined || end > MOST_CHARACTERS) return { end, isAddress };
    isAddress ||= piece.includes('@');
    end = wordEnd ?? end + piece.length;
  }
}

/** Without comments, blanks, and the route of RFC 822. */
function bareAddress(bracketed: string): string {
  const address = bracketed.slice(bracketed.lastIndexOf('<') + 1).trim();
  if (!/[\s(:]/.test(address) || /"|=\?/.test(address)) return address;
  const plain = withoutComments(address)
    .replace(/^\s*(@[^:]*|mailto):/, '')
    .replace(/\s+/g, ' ');
  return plain.replace(/ ?([@.]) ?/g, '$1').trim();
}

/**
 * RFC 5322, section 3.4, with groups flattened. A quote or a bracket that is never closed hides no address. An item that
 * reaches past `MOST_CHARACTERS` is left out whole, since its first half could name somebody else.
 */
function* itemsOf(text: string): Generator<Item> {
  const unclosed = new Set<string>();
  const lastWordEnd = text.lastIndexOf('?=');
  let item = emptyItem();
  let gap = '';
  let wordsBeforeBracket = 0;
  let isList = false;
  for (let at = 0, end = 1; at < text.length; at = end, end++) {
    if (at >= MOST_CHARACTERS) return;
    const first = text[at];
    if (first === ',' || first === ';') {
      if (!isOnlyComment(item)) yield item;
      item = emptyItem();
      isList = true;
    } else if (first === ':') {
      const isGroup = item.bracketed === undefined && !item.words.at(-1)?.isAddress;
      isList ||= isGroup;
      if (isGroup) item = emptyItem();
      else item.words.push({ text: first, isAddress: false });
    } else if (first === '"' || first === '(' || first === '<') {
      const close = unclosed.has(first) ? -1 : first === '<' ? text.indexOf('>', at) : closeOf(text, at);
      if (close < 0) {
        unclosed.add(first);
        continue;
      }
      if (close >= MOST_CHARACTERS) return;
      const inside = text.slice(at + 1, close);
      end = close + 1;
      if (first === '(') item.comment ||= unescaped(inside);
      else if (first === '<') {
        // Senders leave out the comma between two mailboxes.
        if (item.hasBracketedAddress && inside.includes('@')) {
          const words = item.words.splice(wordsBeforeBracket);
          yield item;
          item = { ...emptyItem(), words };
        }
        wordsBeforeBracket = item.words.length;
        if (item.hasBracketedAddress) continue;
        item.bracketed = bareAddress(inside);
        item.hasBracketedAddress = item.bracketed.includes('@');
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
  // A comment that is the whole field, as in `From: (Cron Daemon)`, is taken for a name.
  if (text.length <= MOST_CHARACTERS && !(isList && isOnlyComment(item))) yield item;
}

function mailboxesOf({ words, comment, bracketed }: Item): Address[] {
  const addresses = bracketed === undefined ? words.filter((word) => word.isAddress) : [];
  if (addresses.length > 0 && words.some(({ text, isAddress }) => (isAddress ? SPLIT_ADDRESS : /^ ?\./).test(text))) {
    // The obsolete syntax allows blanks around the dots and the `@`.
    const address = bareAddress(words.map((word) => word.text).join(''));
    if (isPlain(address)) return [{ name: comment, address }];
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
  const mailbox = plain === address || isPlain(plain) ? plain : address;
  const shown = decodeEncodedWords(name, charsets);
  return { name: shown === mailbox ? '' : shown, address: mailbox };
}

/** Some senders encode a whole mailbox, against RFC 2047. */
function hiddenIn(item: Item, charsets: Charsets): Address[] {
  const text = item.bracketed === undefined ? item.words.map((word) => word.text).join('') : '';
  if (!text.includes('=?')) return [];
  const mailboxes = [...itemsOf(decodeEncodedWords(text, charsets))].flatMap(mailboxesOf);
  return mailboxes.filter(({ address }) => isPlain(address));
}

/** The mailboxes in the text of a field, its encoded words untouched. */
function parseAddresses(text: string, charsets: Charsets, most = MOST_ADDRESSES): Address[] {
  const found: Address[] = [];
  for (let at = 0; at < text.length && found.length < most; at = TIDY_MAILBOX.lastIndex) {
    TIDY_MAILBOX.lastIndex = at;
    const match = TIDY_MAILBOX.exec(text);
    // The rest starts with the comma before it.
    if (!match)
      return found.concat(
        untidyAddresses(text.slice(at && text.lastIndexOf(',', at - 1)), charsets, most - found.length),
      );
    const name = match[1] ?? (match[2] ?? match[5])?.trim() ?? '';
    found.push(decoded({ name, address: match[3] ?? match[4] }, charsets));
  }
  return found;
}

/** The mailboxes in all the fields of one name, which share the bounds of one. */
export function parseAddressFields(texts: readonly string[], charsets: Charsets): Address[] {
  if (texts.length === 1) return parseAddresses(texts[0], charsets);
  const found: Address[] = [];
  for (let index = 0, length = 0; index < texts.length && length < MOST_CHARACTERS; length += texts[index++].length + 1)
    for (const each of parseAddresses(texts[index], charsets, MOST_ADDRESSES - found.length)) found.push(each);
  return found;
}

function untidyAddresses(text: string, charsets: Charsets, most: number): Address[] {
  const found: Address[] = [];
  for (const item of itemsOf(text)) {
    if (found.length >= most) break;
    const mailboxes = mailboxesOf(item);
    const hidden = mailboxes[0]?.address === '' ? hiddenIn(item, charsets) : [];
    for (const each of hidden.length > 0 ? hidden : mailboxes.map((one) => decoded(one, charsets))) {
      // The comma in `Doe, Jane <jane@example.com>` does not separate two mailboxes.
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
