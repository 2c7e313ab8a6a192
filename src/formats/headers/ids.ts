// Message ids (RFC 5322, sections 3.6.4 and 4.5.4) and Content-IDs (RFC 2045, section 7).
import { KIB } from '../../io/limits.js';
import { closeOf } from './comments.js';

/** Room for a thread of thousands of mails. What follows is not searched. */
const MOST_CHARACTERS = 128 * KIB;
const ONE_ID = /^<[^\s<>()"]{1,998}>$/;
const TIDY_IDS = /^(?:<[^\s<>()"]+>\s*)*$/;
/** An id in brackets, a bare word, or what opens a comment or a quoted string. */
const TOKEN = /<([^<>]*)>|([^\s<>,;"()]+)|["(]/g;
/** As in MH's `Message from Ann <ann@example.com> of "1 Jul" <id>`, where the first is an address. */
const AFTER_AUTHOR = /\s+of\s/y;
/** A quoted string is kept as it is; blanks and comments go. */
const INSIDE_ID = /("[^"]*")|\s+|\([^()]*\)/g;

/** What stands in angle brackets and what stands bare, outside comments and quoted phrases. */
function tokensOf(whole: string): { bracketed: string[]; bare: string[] } {
  const text = whole.slice(0, MOST_CHARACTERS).replace(/^"([^"]*)"$/, '$1');
  const [bracketed, bare]: string[][] = [[], []];
  const unclosed = new Set<string>();
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [token, inside, word] = match;
    if (inside !== undefined) {
      AFTER_AUTHOR.lastIndex = TOKEN.lastIndex;
      if (!AFTER_AUTHOR.test(text) || !bare.includes('from')) bracketed.push(inside);
      bare.length = 0;
    } else if (word) bare.push(word);
    else if (!unclosed.has(token)) {
      const close = closeOf(text, match.index);
      if (close < 0) unclosed.add(token);
      else TOKEN.lastIndex = close + 1;
    }
  }
  return { bracketed, bare };
}

/** Each with its angle brackets. Old programs put phrases between the ids, and careless ones leave out the brackets. */
export function idsIn(text = ''): string[] {
  if (text.length < 4 * KIB && TIDY_IDS.test(text)) return text.match(/<[^>]+>/g) ?? [];
  const { bracketed, bare } = tokensOf(text);
  const isPhrase = bare.length > 1 && !bare.every((word) => word.includes('@'));
  const ids = bracketed.length > 0 || isPhrase ? bracketed : bare;
  return ids.map((id) => `<${id.replace(INSIDE_ID, '$1')}>`).filter((id) => id !== '<>');
}

/** The field holds no phrase, so bare words are one id that has blanks in it. */
export function parseMessageId(text: string | undefined): string | undefined {
  if (text && ONE_ID.test(text)) return text;
  return text ? (idsIn(text)[0] ?? idsIn(tokensOf(text).bare.join(''))[0]) : undefined;
}

/** A reply to several mails has their ids with a blank between them. */
export function parseInReplyTo(text: string | undefined): string | undefined {
  return text === undefined || ONE_ID.test(text) ? text : idsIn(text).join(' ') || undefined;
}

/** Without its brackets. Senders use file names such as `logo (1).png`, so blanks and parentheses inside it stay. */
export function parseContentId(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const { bracketed, bare } = tokensOf(text);
  const isAddressLike = bare.length === 1 && bare[0].includes('@');
  return (bracketed[0] ?? (isAddressLike ? bare[0] : text.replace(/^<|>$/g, ''))).trim() || undefined;
}
