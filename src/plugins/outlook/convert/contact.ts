// A contact, or a list of contacts, as a vCard of version 4 ([MS-OXOCNTC], section 2.2, and RFC 6350).
import {
  dateOnly,
  escaped,
  type Lines,
  line,
  listLine,
  PRODUCT,
  textLine,
  utcTime,
} from '../../../formats/writers/content-lines.js';
import { oneOffsIn } from '../entry-ids.js';
import { named } from '../named-tags.js';
import { isSmtp, personOf } from '../people.js';
import type { Properties } from '../properties.js';
import { classOf } from '../record.js';
import { type PersonTags, TAG, tagsIn } from '../tags.js';
import { type Item, itemWriter, timeOf, uriOf } from './item.js';
import { DAY, dayOfMidnight, HOUR, MINUTE } from './time-zone.js';

const address = (id: number): number => named('address', id);

const FIELD = {
  birthday: 0x3a42,
  anniversary: 0x3a41,
  localBirthday: address(0x80de),
  localAnniversary: address(0x80df),
  listName: address(0x8053),
  oneOffMembers: address(0x8054),
  members: address(0x8055),
  /** Outlook moves the members of a long list here. */
  memberStream: address(0x8064),
};
/** Surname, given name, middle name, prefix and suffix. */
const NAME = [0x3a11, 0x3a06, 0x3a44, 0x3a45, 0x3a05];
/** Company and department. */
const ORGANIZATION = [0x3a16, 0x3a18];
/** Post office box, street, city, region, postal code and country. The last is a copy of one of the others. */
const POSTAL: [type: string | undefined, tags: number[]][] = [
  ['work', [0x804a, 0x8045, 0x8046, 0x8047, 0x8048, 0x8049].map(address)],
  ['home', [0x3a5e, 0x3a5d, 0x3a59, 0x3a5c, 0x3a5b, 0x3a5a]],
  [undefined, [0x3a64, 0x3a63, 0x3a5f, 0x3a62, 0x3a61, 0x3a60]],
  [undefined, [0x3a2b, 0x3a29, 0x3a27, 0x3a28, 0x3a2a, 0x3a26]],
];
/** For a contact inside Exchange, the original display name is the SMTP address. */
const EMAILS: PersonTags[] = [0x8080, 0x8090, 0x80a0].map(address).map((first) => ({
  name: first,
  addressType: first + 2,
  address: first + 3,
  smtp: first + 4,
  entryId: first + 5,
}));
/** Each property with its parameters, and the tags that give one. */
const TEXTS: Record<string, number[]> = {
  NICKNAME: [0x3a4f],
  TITLE: [0x3a17],
  ROLE: [0x3a46],
  'TEL;TYPE=work': [0x3a08, 0x3a1b, 0x3a57, 0x3a2e],
  'TEL;TYPE=home': [0x3a09, 0x3a2f],
  'TEL;TYPE=cell': [0x3a1c, 0x3a1e],
  'TEL;TYPE=pager': [0x3a21],
  'TEL;TYPE=textphone': [0x3a4b],
  'TEL;TYPE=work,fax': [0x3a24],
  'TEL;TYPE=home,fax': [0x3a25],
  'TEL;TYPE=fax': [0x3a23],
  'TEL;PREF=1': [0x3a1a],
  TEL: [0x3a1f, 0x3a02, 0x3a1d, 0x3a2d, 0x3a2c],
  'RELATED;TYPE=spouse;VALUE=text': [0x3a48],
  'RELATED;TYPE=agent;VALUE=text': [0x3a30],
  'X-MS-MANAGER': [0x3a4e],
  'X-MS-IMADDRESS': [address(0x8062)],
};
const PAGES = [0x3a51, 0x3a50, address(0x802b)];
/** Newer programs store a day as this time of it, and older ones as the writer's midnight. */
const NEUTRAL_TIME = 11 * HOUR + 59 * MINUTE;
/** Stands for a date whose year is not known. */
const NO_YEAR = /^1604/;

function dayLine(name: string, contact: Properties, localTag: number, tag: number): string | undefined {
  const time = timeOf(contact, tag);
  const day = time === undefined || (time - NEUTRAL_TIME) % DAY === 0 ? time : dayOfMidnight(time);
  return line(name, dateOnly(timeOf(contact, localTag) ?? day)?.replace(NO_YEAR, '--'));
}

function* personLines(contact: Properties): Lines {
  const structured = (values: (string | undefined)[]) =>
    values.some(Boolean) ? values.map((value) => escaped(value)).join(';') : undefined;
  const textsOf = (tags: number[]) => tags.map((tag) => contact.text(tag));
  yield line('N', structured(textsOf(NAME)));
  yield line('ORG', structured(textsOf(ORGANIZATION))?.replace(/(?<!\\);$/, ''));
  for (const tags of EMAILS) yield textLine('EMAIL', emailOf(contact, tags));
  for (const [name, tags] of Object.entries(TEXTS)) for (const text of textsOf(tags)) yield textLine(name, text);
  const places = new Set<string | undefined>();
  for (const [TYPE, tags] of POSTAL) {
    const [box, ...rest] = textsOf(tags);
    const place = structured([box, '', ...rest]);
    if (TYPE || !places.has(place)) yield line('ADR', place, { TYPE });
    places.add(place);
  }
  for (const page of new Set(textsOf(PAGES))) yield line('URL', page);
  yield dayLine('BDAY', contact, FIELD.localBirthday, FIELD.birthday);
  yield dayLine('ANNIVERSARY', contact, FIELD.localAnniversary, FIELD.anniversary);
}

/** A contact's fax numbers are stored as addresses too, as in `Ann@+1 555 0100`. */
function emailOf(contact: Properties, tags: PersonTags): string | undefined {
  const stated = contact.text(tags.address);
  if (/^FAX$/i.test(contact.text(tags.addressType) ?? '')) return undefined;
  return isSmtp(stated) ? stated : personOf(contact, tags)?.smtp;
}

function* memberLines(list: Properties): Lines {
  yield 'KIND:group';
  const seen = new Set<string>();
  for (const entry of [FIELD.memberStream, FIELD.oneOffMembers, FIELD.members].flatMap((tag) => list.list(tag))) {
    for (const { name, address: mailbox } of oneOffsIn(entry, list)) {
      const key = isSmtp(mailbox) ? mailbox.toLowerCase() : name;
      if (!seen.has(key)) yield line('MEMBER', uriOf(mailbox), { 'X-CN': name });
      seen.add(key);
    }
  }
}

function* lines({ properties, envelope, notes }: Item): Lines {
  const name = properties.text(TAG.displayName, FIELD.listName) ?? envelope.subject;
  const pieces = [NAME[1], NAME[0]].map((tag) => properties.text(tag)).filter(Boolean);
  yield* ['BEGIN:VCARD', 'VERSION:4.0', PRODUCT];
  yield `FN:${escaped(name ?? (pieces.join(' ') || properties.text(ORGANIZATION[0])))}`;
  yield* classOf(properties).startsWith('ipm.distlist') ? memberLines(properties) : personLines(properties);
  yield* [listLine('CATEGORIES', envelope.labels), textLine('NOTE', notes)];
  yield* [line('REV', utcTime(timeOf(properties, TAG.modified))), 'END:VCARD'];
}

const LISTED = [NAME, ORGANIZATION, PAGES, ...POSTAL.map(([, tags]) => tags), ...Object.values(TEXTS)].flat();

export const write = itemWriter([...tagsIn(FIELD, ...EMAILS), ...LISTED], lines);
