// What the writers of appointments, tasks and contacts share.
import { digest } from '#platform/block-crypto';
import { Faults } from '../../../formats/faults.js';
import { type Lines, line, listLine, textLine, utcTime, writeLines } from '../../../formats/writers/content-lines.js';
import { isMailbox } from '../../../formats/writers/mime-fields.js';
import { KIB } from '../../../io/limits.js';
import type { Context } from '../../context.js';
import { plainTextOf } from '../bodies.js';
import { chunksOf, firstBytes } from '../chunks.js';
import type { Described } from '../envelope.js';
import type { Properties } from '../properties.js';
import { ITEM_TAG, TAG, tagsIn } from '../tags.js';

/** The whole body is a part of its own. */
const LONGEST_NOTES = 256 * KIB;
/** Outlook writes the year 4501 for a date that is not set. */
const NO_DATE = Date.UTC(4500, 0);
const CLASSES = [undefined, 'PRIVATE', 'PRIVATE', 'CONFIDENTIAL'];
const PRIORITIES = [9, undefined, 1];

export interface Item extends Described {
  /** Its body as plain text. */
  notes: string;
}

/** The first of the properties that holds a time. */
export function timeOf(properties: Properties, ...tags: number[]): number | undefined {
  return tags
    .map((tag) => properties.date(tag)?.getTime())
    .find((time) => time !== undefined && time > Date.UTC(1601, 0) && time < NO_DATE);
}

/** For a person without an SMTP address, Outlook's own export writes this too. */
export function uriOf(address: string): string {
  return isMailbox(address) ? `mailto:${address.replace(/[%?# "]/g, encodeURIComponent)}` : 'invalid:nomail';
}

/** For an item that has no id of its own. Copies of an item share their search key. */
export function derivedId({ properties, envelope, notes }: Item, start: number | undefined): string {
  const key =
    properties.bytes(ITEM_TAG.searchKey) ??
    Buffer.from(JSON.stringify([envelope.subject, envelope.date, start, notes]));
  return digest('sha256', key).toString('hex', 0, 16);
}

/** What events and tasks have alike. */
export function* commonLines({ properties, envelope }: Item, stamp: number | undefined): Lines {
  const [created, modified] = [timeOf(properties, ITEM_TAG.created), timeOf(properties, TAG.modified)];
  // The property is required, so an item that has no time at all gets the epoch.
  yield line('DTSTAMP', utcTime(stamp ?? modified ?? created ?? envelope.date?.getTime()) ?? utcTime(0));
  yield* [line('CREATED', utcTime(created)), line('LAST-MODIFIED', utcTime(modified))];
  yield textLine('CLASS', CLASSES[properties.number(ITEM_TAG.sensitivity) ?? 0]);
  yield line('PRIORITY', PRIORITIES[properties.number(ITEM_TAG.importance) ?? 1]);
  yield listLine('CATEGORIES', envelope.labels);
}

export const alarmLines = (trigger: string): Lines => [
  'BEGIN:VALARM',
  'ACTION:DISPLAY',
  'DESCRIPTION:Reminder',
  trigger,
  'END:VALARM',
];

async function notesOf(properties: Properties, { work }: Context): Promise<string> {
  const body = plainTextOf(properties, work);
  // A fault is the body's to report.
  const opening = body && (await firstBytes(new Faults().until(chunksOf(body)), LONGEST_NOTES));
  return new TextDecoder().decode(opening, { stream: true }).trim();
}

/**
 * Streams an item as a file, and then throws its first fault.
 * @param tags the properties that `lines` reads, beyond those that all items have
 */
export function itemWriter(tags: Iterable<number>, lines: (item: Item) => Lines) {
  const wanted = new Set([...tags, ...tagsIn(ITEM_TAG)]);
  return async function* (message: Described, context: Context): AsyncGenerator<Buffer> {
    const { properties } = message;
    const faults = new Faults();
    await properties.load(wanted, faults);
    await properties.judgeCodePage([properties]);
    yield* writeLines(lines({ ...message, notes: await notesOf(properties, context), faults }), context.work);
    faults.throwFirst();
  };
}
