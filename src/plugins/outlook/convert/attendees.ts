// The people of a meeting ([MS-OXCICAL], sections 2.1.3.1.1.20.2 and 2.1.3.1.1.20.16).
import { type Lines, line, type Parameters } from '../../../formats/writers/content-lines.js';
import type { Address } from '../../contract.js';
import { isSmtp, LISTS } from '../people.js';
import { replyOf } from '../record.js';
import { TAG } from '../tags.js';
import { type Item, uriOf } from './item.js';

const RECIPIENT_FLAG = { organizer: 0x02, removed: 0x20 };
const TRACKED = [undefined, undefined, 'TENTATIVE', 'ACCEPTED', 'DECLINED'];
/** Rooms and equipment are the blind copies. */
const ROLES = {
  to: { ROLE: 'REQ-PARTICIPANT' },
  cc: { ROLE: 'OPT-PARTICIPANT' },
  bcc: { ROLE: 'NON-PARTICIPANT', CUTYPE: 'RESOURCE' },
};

function personLine(name: string, person: Address | undefined, parameters?: Parameters): string | undefined {
  if (!person?.name && !isSmtp(person?.address)) return undefined;
  return person && line(name, uriOf(person.address), { CN: person.name, ...parameters });
}

export function* attendeeLines({ properties, envelope, recipients }: Item, method: string): Lines {
  const reply = replyOf(properties);
  // A reply goes from an attendee to the organiser.
  if (reply)
    return yield* [personLine('ORGANIZER', envelope.to[0]), personLine('ATTENDEE', envelope.from, { PARTSTAT: reply })];
  const flagsOf = (person: Address): number => recipients.get(person)?.number(TAG.recipientFlags) ?? 0;
  const organizer = [...recipients.keys()].find((person) => flagsOf(person) & RECIPIENT_FLAG.organizer);
  let hasAttendees = false;
  for (const list of LISTS) {
    for (const person of envelope[list] ?? []) {
      if (flagsOf(person) & (RECIPIENT_FLAG.organizer | RECIPIENT_FLAG.removed)) continue;
      const PARTSTAT = TRACKED[recipients.get(person)?.number(TAG.trackStatus) ?? 0];
      yield personLine('ATTENDEE', person, {
        ...ROLES[list],
        PARTSTAT,
        RSVP: method === 'REQUEST' ? 'TRUE' : undefined,
      });
      hasAttendees = true;
    }
  }
  // An appointment of one's own has no organiser.
  if (hasAttendees || organizer || method !== 'PUBLISH') yield personLine('ORGANIZER', organizer ?? envelope.from);
}
