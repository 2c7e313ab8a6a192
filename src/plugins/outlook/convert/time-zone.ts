// The time zones of [MS-OXOCAL], sections 2.2.1.39 and 2.2.1.41. A local time is in milliseconds, as if it were UTC.
import { dateTime, type Lines, line, textLine } from '../../../formats/writers/content-lines.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'];
/** Stands for the last such weekday of a month. */
export const LAST_WEEK = 5;

/** Three biases come first, and then the places of two transitions. */
const STRUCT = { bytes: 48, standardAt: 14, daylightAt: 32 };
const RULE = { bytes: 66, flagsAt: 4, isEffective: 2, yearAt: 6, biasesAt: 22, standardAt: 12, daylightAt: 28 };
const FIRST_YEAR = 1601;

/** A change of the clocks in every year, at a time by the clocks before it. */
interface Transition {
  month: number;
  weekday: number;
  week: number;
  time: number;
}

export interface Zone {
  name: string;
  /** What is added to UTC. */
  standard: number;
  daylight: number;
  changes?: { toStandard: Transition; toDaylight: Transition };
}

/** A SYSTEMTIME. One with a year happens only once, which no zone in use has. */
function transitionAt(bytes: Buffer, at: number): Transition | undefined {
  const [year, month, weekday, week, hour, minute, second] = Array.from({ length: 7 }, (_, index) =>
    bytes.readUInt16LE(at + index * 2),
  );
  const time = hour * HOUR + minute * MINUTE + second * 1000;
  const isSound =
    year === 0 && month >= 1 && month <= 12 && weekday < 7 && week >= 1 && week <= LAST_WEEK && time < DAY;
  return isSound ? { month, weekday, week, time } : undefined;
}

function zoneOf(
  name: string | undefined,
  bytes: Buffer,
  { standardAt, daylightAt }: Pick<typeof STRUCT, 'standardAt' | 'daylightAt'>,
): Zone | undefined {
  const [standard, daylight] = [4, 8].map((at) => -(bytes.readInt32LE(0) + bytes.readInt32LE(at)) * MINUTE);
  const id =
    name
      ?.slice(0, 100)
      .replace(/[^\p{L}\p{N}()+./-]+/gu, ' ')
      .trim() || `UTC${offsetText(standard)}`;
  if (Math.abs(standard) >= DAY) return undefined;
  if (bytes.readUInt16LE(standardAt + 2) === 0 || standard === daylight)
    return { name: id, standard, daylight: standard };
  const [toStandard, toDaylight] = [transitionAt(bytes, standardAt), transitionAt(bytes, daylightAt)];
  if (!toStandard || !toDaylight || Math.abs(daylight) >= DAY) return undefined;
  return { name: id, standard, daylight, changes: { toStandard, toDaylight } };
}

export function zoneInStruct(bytes: Buffer | undefined, name: string | undefined): Zone | undefined {
  return bytes && bytes.length >= STRUCT.bytes ? zoneOf(name, bytes, STRUCT) : undefined;
}

/** A header with the zone's name, and then its rules by year. Without a `year`, the rule that is marked as effective. */
export function zoneInDefinition(bytes: Buffer | undefined, year?: number): Zone | undefined {
  if (!bytes || bytes.length < 8) return undefined;
  const rules: Buffer[] = [];
  for (let at = 4 + bytes.readUInt16LE(2); at + RULE.bytes <= bytes.length; at += RULE.bytes)
    rules.push(bytes.subarray(at, at + RULE.bytes));
  const applies = (rule: Buffer): boolean =>
    year === undefined ? (rule[RULE.flagsAt] & RULE.isEffective) !== 0 : rule.readUInt16LE(RULE.yearAt) <= year;
  const rule = rules.findLast(applies) ?? rules[0];
  const name = bytes.toString('utf16le', 8, 8 + bytes.readUInt16LE(6) * 2);
  return rule && zoneOf(name, rule.subarray(RULE.biasesAt), RULE);
}

export const haveSameRules = (first: Zone, second: Zone): boolean =>
  JSON.stringify({ ...first, name: '' }) === JSON.stringify({ ...second, name: '' });

function localTimeOf({ month, weekday, week, time }: Transition, year: number): number {
  const first = Date.UTC(year, month - 1);
  const day = first + (((weekday - new Date(first).getUTCDay() + 7) % 7) + (week - 1) * 7) * DAY;
  return (day < Date.UTC(year, month) ? day : day - 7 * DAY) + time;
}

export function offsetAt({ standard, daylight, changes }: Zone, instant: number): number {
  if (!changes) return standard;
  const year = new Date(instant + standard).getUTCFullYear();
  const begins = localTimeOf(changes.toDaylight, year) - standard;
  const ends = localTimeOf(changes.toStandard, year) - daylight;
  // South of the equator, summer spans the new year.
  return (begins < ends ? instant >= begins && instant < ends : instant >= begins || instant < ends)
    ? daylight
    : standard;
}

function offsetText(offset: number): string {
  return (offset < 0 ? '-' : '+') + dateTime(Math.abs(offset))?.slice(9, 13);
}

function* observance(name: string, from: number, to: number, change?: Transition): Lines {
  yield `BEGIN:${name}`;
  yield line('DTSTART', dateTime(change ? localTimeOf(change, FIRST_YEAR) : Date.UTC(FIRST_YEAR, 0)));
  const week = change?.week === LAST_WEEK ? -1 : change?.week;
  yield change && `RRULE:FREQ=YEARLY;BYMONTH=${change.month};BYDAY=${week}${WEEKDAYS[change.weekday]}`;
  yield* [`TZOFFSETFROM:${offsetText(from)}`, `TZOFFSETTO:${offsetText(to)}`, `END:${name}`];
}

export function* linesOfZone({ name, standard, daylight, changes }: Zone): Lines {
  yield* ['BEGIN:VTIMEZONE', textLine('TZID', name)];
  yield* observance('STANDARD', daylight, standard, changes?.toStandard);
  if (changes) yield* observance('DAYLIGHT', standard, daylight, changes.toDaylight);
  yield 'END:VTIMEZONE';
}

/** The day whose local midnight an instant is, in an unknown zone. Zones in use lie from UTC-10 to UTC+13. */
export const dayOfMidnight = (instant: number): number => Math.floor((instant + 13 * HOUR) / DAY) * DAY;
