// Inside Exchange a person has an X.500 name. It gives way to an SMTP address wherever the message ties the two together.
import { EMPTY } from '../../io/bytes.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Address, Envelope } from '../contract.js';
import { exchangeNameIn, oneOffsIn } from './entry-ids.js';
import type { Properties } from './properties.js';
import { PERSON, type PersonTags, TAG } from './tags.js';

/** In the order of MAPI's recipient types, from 1. */
export const LISTS = ['to', 'cc', 'bcc'] as const;
const EXCHANGE_NAME = /^\/o=/i;

interface Person {
  name: string;
  smtp: string | undefined;
  /** Its address of another type, such as an X.500 name. */
  native: string | undefined;
}

export interface People extends Pick<Envelope, 'from' | 'sender'> {
  /** Each recipient, with its row of the table. */
  recipients: Map<Address, Properties>;
}

export const isSmtp = (address = ''): boolean => address.includes('@') && !EXCHANGE_NAME.test(address);
export const listOf = (row: Properties): (typeof LISTS)[number] | undefined =>
  LISTS[((row.number(TAG.recipientType) ?? 0) & 15) - 1];

export function personOf(owner: Properties, tags: PersonTags): Person | undefined {
  const id = owner.bytes(tags.entryId);
  const [oneOff] = oneOffsIn(id ?? EMPTY, owner);
  const address = owner.text(tags.address);
  const isExchange = /^EX$/i.test(owner.text(tags.addressType) ?? '');
  const smtp = [owner.text(tags.smtp), isExchange ? undefined : address, oneOff?.address].find(isSmtp);
  const native = [address, exchangeNameIn(id), oneOff?.address].find((text) => text && (isExchange || !isSmtp(text)));
  const name = owner.text(tags.name) ?? oneOff?.name ?? '';
  return name || smtp || native ? { name, smtp, native } : undefined;
}

function addressOf({ name, smtp, native }: Person): Address {
  const address = smtp ?? native ?? '';
  return { name: name === address ? '' : name, address };
}

/** Outlook puts quotes around some names. */
const keyOf = (text = ''): string => text.replace(/^['"]|['"]$/g, '').toLowerCase();

/** By the best evidence that both have. */
function areSame(first: Person, second: Person): boolean {
  const field = (['smtp', 'native', 'name'] as const).find((each) => first[each] && second[each]);
  return field !== undefined && keyOf(first[field]) === keyOf(second[field]);
}

/** A lookup that answers only for a key with one address. */
function indexOf(pairs: (readonly [key?: string, address?: string])[]): (key?: string) => string | undefined {
  const index = new Map<string, string | undefined>();
  for (const [text, address] of pairs) {
    if (!text || !isSmtp(address)) continue;
    const key = keyOf(text);
    index.set(key, index.has(key) && keyOf(index.get(key)) !== keyOf(address) ? undefined : address);
  }
  return (key) => index.get(keyOf(key));
}

function shareAddresses(people: Person[]): void {
  if (people.every(({ smtp }) => smtp)) return;
  const byNative = indexOf(people.map(({ native, smtp }) => [native, smtp]));
  for (const person of people) person.smtp ??= byNative(person.native);
}

/** Pairs the recipients of one type with the same field of the stored headers. */
function matchField(rows: Person[], field: Address[]): void {
  const byName = indexOf(field.flatMap(({ name, address }) => [name, address].map((key) => [key, address] as const)));
  for (const row of rows) row.smtp ??= byName(row.name);
  // One who is left over on each side is the same, unless the two have different names.
  const taken = new Set(rows.map(({ smtp }) => keyOf(smtp)));
  const left = rows.filter(({ smtp }) => !smtp);
  const free = field.filter(({ address }) => !taken.has(keyOf(address)));
  if (rows.length !== field.length || left.length !== 1 || free.length !== 1) return;
  if (isSmtp(free[0].address) && !(left[0].name && free[0].name)) left[0].smtp = free[0].address;
}

function adopt(person: Person | undefined, field: Address | undefined): void {
  if (!person || person.smtp || !field || !isSmtp(field.address)) return;
  person.smtp = field.address;
  person.name = field.name || person.name;
}

/** @param sent what the headers that the mail arrived with say */
export async function peopleOf(message: Properties, table: Properties[], sent: Envelope): Promise<People> {
  const rows = new Map<Person, Properties>();
  for (const row of table) {
    const person = personOf(row, PERSON.recipient);
    if (person) rows.set(person, row);
    if (overdue()) await breathe();
  }
  const sender = personOf(message, PERSON.sender);
  const author = personOf(message, PERSON.representing) ?? (sent.sender && sent.from ? undefined : sender);
  const editors = [PERSON.creator, PERSON.lastModifier].map((tags) => personOf(message, tags));
  const receivers = [PERSON.receivedBy, PERSON.receivedFor].map((tags) => personOf(message, tags));
  const everyone = [author, sender, ...editors, ...receivers, ...rows.keys()].filter((person) => person !== undefined);
  const isOwnSender = author && sender && (areSame(author, sender) || !(author.smtp || author.native || sender.name));

  shareAddresses(everyone);
  if (isOwnSender) {
    author.name ||= sender.name;
    author.smtp ??= sender.smtp;
    author.native ??= sender.native;
  }
  adopt(author, sent.from);
  if (!isOwnSender) adopt(sender, sent.sender);
  for (const list of LISTS) {
    const listed = [...rows].filter(([, row]) => listOf(row) === list).map(([person]) => person);
    if (listed.some(({ smtp }) => !smtp)) matchField(listed, sent[list] ?? []);
  }
  for (const person of [author, sender]) {
    if (person) person.smtp ??= editors.find((editor) => editor?.smtp && areSame(person, editor))?.smtp;
  }
  shareAddresses(everyone);

  const from = author ? addressOf(author) : sent.from;
  const delegate = sender && !isOwnSender ? addressOf(sender) : sent.sender;
  return {
    from,
    sender: delegate?.address && keyOf(delegate.address) === keyOf(from?.address) ? undefined : delegate,
    recipients: new Map([...rows].map(([person, row]) => [addressOf(person), row])),
  };
}

/** A message without a table of recipients still shows them, as in `Ann Lee; kit@example.org`. */
export function displayedIn(text = ''): Address[] {
  const names = text.split(';').map((name) => name.trim().replace(/^'(.*)'$/, '$1'));
  return names.filter(Boolean).map((shown) => {
    const start = /[>)]$/.test(shown) ? Math.max(shown.lastIndexOf('<'), shown.lastIndexOf('(')) : -1;
    const address = start < 0 ? shown : shown.slice(start + 1, -1);
    if (!isSmtp(address) || /\s/.test(address)) return { name: shown, address: '' };
    return { name: shown.slice(0, Math.max(0, start)).trim(), address };
  });
}
