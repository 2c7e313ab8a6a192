import { withoutComments } from './comments.js';

/** English first, then what programs in other Western languages write. */
const MONTHS = [
  /^(jan|ene|gen|jän)/,
  /^(feb|f[eé]v)/,
  /^(mar|mär|mrz|mrt)/,
  /^(apr|avr|abr)/,
  /^(ma[yijg]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^(sep|set)/,
  /^(o[ckut]t)/,
  /^nov/,
  /^(de[cz]|déc|dic)/,
];

/** Hours east of UTC. An ambiguous name has RFC 5322's meaning if it has one there, and otherwise counts as UTC. */
const ZONES: [hours: number, names: string][] = [
  [-10, 'hst'],
  [-9, 'akst'],
  [-8, 'pst akdt'],
  [-7, 'mst pdt'],
  [-6, 'cst mdt'],
  [-5, 'est cdt'],
  [-4, 'edt'],
  [-3.5, 'nst'],
  [-3, 'adt brt art'],
  [-2.5, 'ndt'],
  [-2, 'brst'],
  [1, 'cet met mez bst west wat'],
  [2, 'cest cedt mest mesz eet sast cat'],
  [3, 'eest eedt msk eat idt trt'],
  [4, 'msd'],
  [5, 'pkt'],
  [7, 'ict wib'],
  [8, 'hkt sgt awst pht myt'],
  [9, 'jst kst'],
  [9.5, 'acst'],
  [10, 'aest'],
  [10.5, 'acdt'],
  [11, 'aedt'],
  [12, 'nzst'],
  [13, 'nzdt'],
];

const MOST_CHARACTERS = 400;
const TIME = /(?<![\d:+-])(\d\d?) ?: ?(\d\d?)(?: ?: ?(\d\d?)(?:[.,]\d+)?)?(?!\d)(?: ?([ap])\.?m\b\.?)?/;
const DOTTED_TIME = /(?<= )(\d\d?)\.(\d\d)\.(\d\d)(?![\d.])/;
const OFFSET = /([+-]) ?(?:(\d\d?):?(\d\d)|(\d\d?))(?!\d)/;
const UNSIGNED_OFFSET = /^ (?=(0\d|1[0-4])[034][05] ?$)/;
/** As Windows spells out those of North America. */
const SPELLED_ZONE = /^[\s(]*(eastern|central|mountain|pacific) (standard|daylight) time/;
const NUMERIC_DATE = /(?<!\d)(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?!\d)/;

const ENGLISH_MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';
const STANDARD =
  /(?:[A-Z][a-z]{2}, {1,9})?\d\d? (?:Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec) [12]\d{3} (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?: {1,9}[+-][01]\d[0-5]\d(?=\s|$)|(?: GMT)?$)/y;
const ZERO = 0x30;

type Day = [year: string, month: number, day: number];

function dayOf(text: string): Day | undefined {
  const [, first, separator, second, third] = NUMERIC_DATE.exec(text) ?? [];
  if (first?.length === 4) return [first, Number(second) - 1, Number(third)];
  if (first) {
    const isMonthFirst = separator !== '.' && Number(first) <= 12;
    return isMonthFirst ? [third, Number(first) - 1, Number(second)] : [third, Number(second) - 1, Number(first)];
  }
  // The last, since `mar` is also a Tuesday.
  const month = (text.match(/[a-z\xe0-\xff]{3,}/g) ?? [])
    .map((word) => MONTHS.findIndex((pattern) => pattern.test(word)))
    .findLast((index) => index >= 0);
  const [one, other] = text.match(/\d+/g) ?? [];
  if (month === undefined || !one || !other) return undefined;
  return one.length > 2 ? [one, month, Number(other)] : [other, month, Number(one)];
}

/** RFC 5322, section 4.3. Years such as 102 come from programs that counted from 1900. */
function fullYear(digits: string): number {
  const year = Number(digits);
  return year >= 1000 ? year : year + (year < 50 ? 2000 : 1900);
}

function minutesEast(text: string): number {
  const [, sign, hours, minutes = 0, wholeHours] = OFFSET.exec(text) ?? [];
  if (sign) return (sign === '-' ? -1 : 1) * (Number(hours ?? wholeHours) * 60 + Number(minutes));
  const words = text.replace(SPELLED_ZONE, (_, area, season) => `${area[0]}${season[0]}t`).split(/[^a-z]+/);
  const [east = 0] = ZONES.find(([, names]) => words.some((word) => ` ${names} `.includes(` ${word} `))) ?? [];
  return (east + Number(words.includes('dst'))) * 60;
}

/** The number that two characters spell. The first may be a blank, or lie before the text. */
function pairAt(text: string, at: number): number {
  return (at < 0 ? 0 : Math.max(0, text.charCodeAt(at) - ZERO)) * 10 + text.charCodeAt(at + 1) - ZERO;
}

/** A date just as RFC 5322 has programs write it, in which each number has its place beside the first colon. */
function standardDate(text: string): Date | undefined {
  STANDARD.lastIndex = 0;
  if (!STANDARD.test(text)) return undefined;
  const colon = text.indexOf(':');
  const zone = STANDARD.lastIndex - 5;
  const day = pairAt(text, colon - 14);
  const month = ENGLISH_MONTHS.indexOf(text.slice(colon - 11, colon - 8)) / 3;
  const year = pairAt(text, colon - 7) * 100 + pairAt(text, colon - 5);
  if (day < 1 || (day > 28 && Date.UTC(year, month, day) >= Date.UTC(year, month + 1))) return undefined;
  const east = zone > colon + 6 ? pairAt(text, zone + 1) * 60 + pairAt(text, zone + 3) : 0;
  const minutes = pairAt(text, colon + 1) + (text[zone] === '-' ? east : -east);
  return new Date(Date.UTC(year, month, day, pairAt(text, colon - 2), minutes, pairAt(text, colon + 4)));
}

/** A date by RFC 5322, or in a form that senders use instead. Without a zone it is in UTC, wherever this runs. */
export function parseDate(stored: string | undefined): Date | undefined {
  return stored ? (standardDate(stored) ?? searchedDate(stored)) : undefined;
}

function searchedDate(stored: string): Date | undefined {
  const whole = stored.slice(0, MOST_CHARACTERS).toLowerCase();
  const text = withoutComments(whole).replace(/\(.*/s, ' ').replace(/\s+/g, ' ').slice(0, 120);
  const time = TIME.exec(text) ?? DOTTED_TIME.exec(text);
  const before = text.slice(0, time?.index);
  const after = time ? text.slice(time.index + time[0].length) : '';
  // C's `asctime` puts the year after the time.
  const day = dayOf(before) ?? dayOf(`${before} ${after.replace(/(?<![a-z]{3}(?<!gmt|utc))[+-]\d+(:\d\d)?/, '')}`);
  if (!day) return undefined;
  const [hour, minute, second] = [1, 2, 3].map((group) => Number(time?.[group] ?? 0));
  const date = new Date(Date.UTC(fullYear(day[0]), day[1], day[2]));
  const isReal =
    day[0].length >= 2 && day[0].length <= 4 && date.getUTCMonth() === day[1] && date.getUTCDate() === day[2];
  if (!isReal || hour > 24 || minute > 59 || second > 60) return undefined;
  const hours = time?.[4] && hour <= 12 ? (hour % 12) + (time[4] === 'p' ? 12 : 0) : hour;
  // Where a comment is all that names the zone, it counts.
  const zone = dayOf(before) ? after.replace(UNSIGNED_OFFSET, '+') : after;
  const east = minutesEast(zone.trim() ? zone : (/\(.*/.exec(whole)?.[0] ?? ''));
  date.setUTCHours(hours, minute - (Math.abs(east) < 24 * 60 ? east : 0), second);
  return date;
}
