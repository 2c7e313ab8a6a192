import ICAL from 'ical.js';

const MOST_LISTED = 20;
const SECOND = 1000;

const textsOf = (component, name) =>
  component.getAllProperties(name).map((property) => [property.getValues()].flat(3).filter(Boolean).join(', '));

function peopleOf(component, name) {
  const all = component.getAllProperties(name);
  const shown = all
    .slice(0, MOST_LISTED)
    .map((each) => each.getParameter('cn') || `${each.getFirstValue()}`.replace(/^mailto:/i, ''));
  return shown.join(', ') + (all.length > MOST_LISTED ? ` and ${all.length - MOST_LISTED} more` : '');
}

function timeOf(component, from, to) {
  const [start, end] = [from, to].map((name) => name && component.getFirstPropertyValue(name));
  if (!start) return undefined;
  // An event of whole days ends at the midnight after its last.
  const last = end && new Date(end.toJSDate() - (start.isDate ? SECOND : 0));
  return { start: start.toJSDate(), end: last, isWholeDay: start.isDate };
}

function eventFields(calendar) {
  const event = calendar.getFirstSubcomponent('vevent') ?? calendar.getFirstSubcomponent('vtodo');
  const rule = event.getFirstPropertyValue('rrule');
  const unit = { DAILY: 'day', WEEKLY: 'week', MONTHLY: 'month', YEARLY: 'year' }[rule?.freq];
  return [
    ['What', textsOf(event, 'summary')[0]],
    ['When', timeOf(event, 'dtstart', 'dtend')],
    ['Due', timeOf(event, 'due')],
    ['Repeats', unit && (rule.interval > 1 ? `Every ${rule.interval} ${unit}s` : `Every ${unit}`)],
    ['Where', textsOf(event, 'location')[0]],
    ['Organiser', peopleOf(event, 'organizer')],
    ['Invited', peopleOf(event, 'attendee')],
  ];
}

function contactFields(card) {
  const names = {
    fn: 'Name',
    org: 'Company',
    title: 'Job',
    email: 'Email',
    tel: 'Phone',
    adr: 'Address',
    url: 'Web',
    bday: 'Birthday',
  };
  const fields = Object.entries(names).flatMap(([name, label]) =>
    textsOf(card, name).map((text) => [label, text.replace(/^tel:/, '')]),
  );
  return [...fields, ['Members', peopleOf(card, 'member')]];
}

export const isCard = ({ type }) => type === 'text/calendar' || type === 'text/vcard';

/** What a person wants to know of the first event or contact in a text; `undefined` if it holds none that can be read. */
export function fieldsOfCard(text) {
  try {
    const parsed = ICAL.parse(text);
    const top = new ICAL.Component(typeof parsed[0] === 'string' ? parsed : parsed[0]);
    return top.name === 'vcard' ? contactFields(top) : eventFields(top);
  } catch {
    return undefined;
  }
}
