// The patterns of [MS-OXOCAL], section 2.2.1.44, as the rules of [MS-OXCICAL], section 2.1.3.2.2. Times are local.
import { damaged, unsupported } from '../../../io/expand-error.js';
import type { Properties } from '../properties.js';
import { DAY, LAST_WEEK, MINUTE, WEEKDAYS } from './time-zone.js';

const PATTERN = { day: 0, week: 1, month: 2, monthNth: 3, monthEnd: 4, hijriMonthNth: 11 };
const END = { byDate: 0x2021, byCount: 0x2022 };
/** The calendars whose months are the Gregorian ones, whatever they call the years. */
const GREGORIAN = [0, 1, 2, 3, 4, 5, 7, 9, 10, 11, 12];
/** What an occurrence may change, by its bit. Their values follow in this order. */
const OVERRIDE = {
  subject: 0x01,
  meetingType: 0x02,
  reminderDelta: 0x04,
  reminderSet: 0x08,
  location: 0x10,
  busyStatus: 0x20,
  attachment: 0x40,
  allDay: 0x80,
  colour: 0x100,
};
const OWN_BODY = 0x200;
const VERSION_WITH_HIGHLIGHTS = 0x3009;
const SHORTEST_MONTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export interface Recurrence {
  /** An RRULE without its end. */
  rule: string;
  count: number | undefined;
  firstDay: number;
  /** Set if the series ends at all. */
  lastDay: number | undefined;
  /** The days of the occurrences that were deleted or changed. */
  removedDays: number[];
}

export interface ChangedOccurrence {
  start: number;
  end: number;
  originalStart: number;
  hasOwnBody: boolean;
  texts: { subject?: string; location?: string };
  numbers: Partial<Record<keyof typeof OVERRIDE, number>>;
}

export interface Series extends Recurrence {
  /** From the midnight of an occurrence's day. */
  startOffset: number;
  endOffset: number;
  changed: ChangedOccurrence[];
}

class Fields {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get left(): number {
    return this.#bytes.length - this.#at;
  }

  take(length: number): Buffer {
    if (length > this.left) throw damaged("the Outlook item's recurrence ends too early");
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  short = (): number => this.take(2).readUInt16LE();
  long = (): number => this.take(4).readUInt32LE();
  time = (): number => Date.UTC(1601, 0) + this.long() * MINUTE;

  /** After their count. */
  times(): number[] {
    const times: number[] = [];
    for (let left = this.long(); left > 0; left--) times.push(this.time());
    return times;
  }
}

const brokenRule = (): Error => damaged("the Outlook item's recurrence is broken");

function weekdaysIn(mask: number): string[] {
  if (mask < 1 || mask > 0x7f) throw brokenRule();
  return WEEKDAYS.filter((_, day) => mask & (1 << day));
}

function every(frequency: string, interval: number): string {
  if (!Number.isInteger(interval) || interval < 1) throw brokenRule();
  return `FREQ=${frequency}${interval > 1 ? `;INTERVAL=${interval}` : ''}`;
}

/** Outlook moves a day that a month lacks to that month's last, where iCalendar would leave the month out. */
function byMonthDay(day: number, onlyMonth: number | undefined): string {
  if (day < 1 || day > 31) throw brokenRule();
  if (day <= (onlyMonth === undefined ? 28 : SHORTEST_MONTHS[onlyMonth])) return `BYMONTHDAY=${day}`;
  if (day === 31 || onlyMonth !== undefined) return 'BYMONTHDAY=-1';
  return `BYMONTHDAY=${[28, 29, 30].filter((each) => each <= day)};BYSETPOS=-1`;
}

function byNthWeekday(mask: number, week: number): string {
  if (week < 1 || week > LAST_WEEK) throw brokenRule();
  const [days, position] = [weekdaysIn(mask), week === LAST_WEEK ? -1 : week];
  return days.length === 1 ? `BYDAY=${position}${days}` : `BYDAY=${days};BYSETPOS=${position}`;
}

function readRecurrence(fields: Fields): Recurrence {
  const { short, long, time } = fields;
  // Two versions, and a frequency that the pattern and its period imply.
  fields.take(6);
  const [pattern, calendar, , period, isSliding] = [short(), short(), long(), long(), long()];
  const days = pattern === PATTERN.day ? 0 : long();
  const week = pattern === PATTERN.monthNth || pattern === PATTERN.hijriMonthNth ? long() : 0;
  const [endType, count, firstWeekday] = [long(), long(), long()];
  const [removedDays, , firstDay, lastDay] = [fields.times(), fields.times(), time(), time()];
  if (isSliding) throw unsupported('a task that comes again some time after it is done');
  if (pattern > PATTERN.monthEnd || (pattern > PATTERN.week && !GREGORIAN.includes(calendar)))
    throw unsupported('a recurrence by the months of a lunar or other calendar');
  if (endType === END.byCount && count === 0) throw brokenRule();

  function rule(): string {
    if (pattern === PATTERN.day) return every('DAILY', (period * MINUTE) / DAY);
    if (pattern === PATTERN.week)
      return `${every('WEEKLY', period)};BYDAY=${weekdaysIn(days)};WKST=${WEEKDAYS[firstWeekday % 7]}`;
    const month = period % 12 === 0 ? new Date(firstDay).getUTCMonth() : undefined;
    const months =
      month === undefined ? every('MONTHLY', period) : `${every('YEARLY', period / 12)};BYMONTH=${month + 1}`;
    if (pattern === PATTERN.monthNth) return `${months};${byNthWeekday(days, week)}`;
    return `${months};${pattern === PATTERN.monthEnd ? 'BYMONTHDAY=-1' : byMonthDay(days, month)}`;
  }
  const ends = endType === END.byCount || endType === END.byDate;
  return {
    rule: rule(),
    count: endType === END.byCount ? count : undefined,
    firstDay,
    lastDay: ends ? lastDay : undefined,
    removedDays,
  };
}

function readChange(fields: Fields, message: Properties): ChangedOccurrence {
  const [start, end, originalStart, flags] = [fields.time(), fields.time(), fields.time(), fields.short()];
  const texts: ChangedOccurrence['texts'] = {};
  const numbers: ChangedOccurrence['numbers'] = {};
  for (const [name, bit] of Object.entries(OVERRIDE) as [keyof typeof OVERRIDE, number][]) {
    if (!(flags & bit)) continue;
    // A string's length is stated twice, first with one more.
    if (name === 'subject' || name === 'location')
      texts[name] = message.decode(fields.take(fields.take(4).readUInt16LE(2)));
    else numbers[name] = fields.long();
  }
  return { start, end, originalStart, hasOwnBody: (flags & OWN_BODY) !== 0, texts, numbers };
}

/** The second record of a change repeats its strings in Unicode. */
function readUnicodeTexts(fields: Fields, { texts }: ChangedOccurrence, version: number): void {
  if (version >= VERSION_WITH_HIGHLIGHTS) fields.take(fields.long());
  fields.take(fields.long());
  const names = Object.keys(texts) as (keyof typeof texts)[];
  if (names.length === 0) return;
  fields.take(12);
  for (const name of names) texts[name] = fields.take(fields.short() * 2).toString('utf16le');
  fields.take(fields.long());
}

/** A task's. It throws if the rule is broken, or iCalendar cannot express it. */
export const recurrenceIn = (bytes: Buffer): Recurrence => readRecurrence(new Fields(bytes));

/** An appointment's. It throws likewise. */
export function seriesIn(bytes: Buffer, message: Properties): Series {
  const fields = new Fields(bytes);
  const recurrence = readRecurrence(fields);
  const [, version, start, end] = [fields.long(), fields.long(), fields.long(), fields.long()];
  const changed = Array.from({ length: fields.short() }, () => readChange(fields, message));
  if (changed.length > 0) fields.take(fields.long());
  // Old programs write no records in Unicode.
  if (fields.left > 4) for (const change of changed) readUnicodeTexts(fields, change, version);
  return { ...recurrence, startOffset: start * MINUTE, endOffset: end * MINUTE, changed };
}
