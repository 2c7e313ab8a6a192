// What mail programs note of a mail in their mailboxes.
import type { Marks } from '../../../formats/entry.js';
import type { MailFlag, PartHeaders } from '../../../formats/envelope.js';
import { parseDate } from '../../../formats/headers/dates.js';
import { unlessEmpty } from '../../../formats/headers/envelope.js';
import { KIB } from '../../../io/limits.js';

/** Each flag as a bit of Apple Mail and of Thunderbird, a letter of Status or X-Status, and a label of Gmail. */
const FLAGS: { flag: MailFlag; apple: number; mozilla?: number; letter: string; label?: RegExp }[] = [
  { flag: 'seen', apple: 0x01, mozilla: 0x01, letter: 'R' },
  { flag: 'answered', apple: 0x04, mozilla: 0x02, letter: 'A' },
  { flag: 'flagged', apple: 0x10, mozilla: 0x04, letter: 'F', label: /^Starred$/ },
  { flag: 'draft', apple: 0x40, letter: 'T', label: /^Drafts?$/ },
  { flag: 'deleted', apple: 0x02, mozilla: 0x08, letter: 'D', label: /^Trash$/ },
];
/** In X-Mozilla-Status2. */
const DELETED_ON_SERVER = 0x200000;
const ASCTIME = /^ +\w{3} (\w{3}) +(\d\d?) ([\d:]{8})( [+-]\d{4})? (\d{4})\s*$/;
const MOST_LABELS = 100;
const MOST_LABEL_CHARACTERS = 8 * KIB;
const LABEL = /\s*(?:"((?:[^"]|"")*)"|([^,]+))/g;

const flagsWhere = (test: (row: (typeof FLAGS)[number]) => unknown): MailFlag[] | undefined =>
  unlessEmpty(FLAGS.filter(test).map(({ flag }) => flag));

/** Takeout writes them as a row of CSV. */
function gmailLabelsOf(headers: PartHeaders): string[] | undefined {
  const row = headers.get('x-gmail-labels')?.slice(0, MOST_LABEL_CHARACTERS).replace(/\s+/g, ' ');
  if (row === undefined) return undefined;
  const labels: string[] = [];
  for (const [, quoted, bare] of row.matchAll(LABEL))
    if (labels.push(quoted?.replaceAll('""', '"') ?? bare.trim()) === MOST_LABELS) break;
  return labels.filter(Boolean);
}

/** One program's fields decide, since those of an earlier program, or of the sender, may still stand below them. */
function flagsOf(headers: PartHeaders, labels: string[] | undefined): MailFlag[] | undefined {
  const [bits, more] = ['x-mozilla-status', 'x-mozilla-status2'].map((name) =>
    Number.parseInt(headers.get(name) ?? '', 16),
  );
  if (!Number.isNaN(bits))
    return flagsWhere(({ flag, mozilla = 0 }) => bits & mozilla || (flag === 'deleted' && more & DELETED_ON_SERVER));
  if (labels)
    return flagsWhere(({ flag, label }) =>
      flag === 'seen' ? !labels.includes('Unread') : labels.some((each) => label?.test(each)),
    );
  // These are added at the end of the header.
  const letters = ['status', 'x-status'].map((name) => /^[A-Z ]{1,9}$/.exec(headers.getAll(name).at(-1) ?? '')).join();
  return flagsWhere(({ letter }) => letters.includes(letter));
}

/** A time of 0 is what writers put there when they know none. */
function timeOf(separator: string): Date | undefined {
  // In the order of RFC 5322 it is read far more quickly.
  const time = parseDate(separator.replace(/^From +\S+/, '').replace(ASCTIME, '$2 $1 $5 $3$4'));
  return time?.getTime() ? time : undefined;
}

/** @param separator the mail's From line */
export function mailboxMarks(separator: string): Marks {
  return (headers) => {
    const labels = gmailLabelsOf(headers);
    return { flags: flagsOf(headers, labels), labels: unlessEmpty(labels), received: timeOf(separator) };
  };
}

/** @param list the property list that follows the mail in an emlx file */
export function emlxMarks(list: string): Marks {
  const [bits, seconds] = ['flags', 'date-received'].map((key) =>
    Number(new RegExp(`<key>${key}</key>\\s*<(?:integer|real)>(\\d{1,15})`).exec(list)?.[1]),
  );
  const received = seconds > 0 && seconds < 2 ** 36 ? new Date(seconds * 1000) : undefined;
  return () => ({ flags: flagsWhere(({ apple }) => bits & apple), received });
}
