// An appointment, or a message about a meeting, as iCalendar ([MS-OXCICAL], section 2.1.3).
import {
  dateOnly,
  dateTime,
  type Lines,
  line,
  PRODUCT,
  textLine,
  utcTime,
} from '../../../formats/writers/content-lines.js';
import { EMPTY, hasAt, untilNul } from '../../../io/bytes.js';
import { faultOf, unsupported } from '../../../io/expand-error.js';
import { named } from '../named-tags.js';
import { methodOf } from '../record.js';
import { ITEM_TAG, tagsIn } from '../tags.js';
import { attendeeLines } from './attendees.js';
import { alarmLines, commonLines, derivedId, type Item, itemWriter, timeOf } from './item.js';
import { type ChangedOccurrence, type Series, seriesIn } from './recurrence.js';
import {
  DAY,
  dayOfMidnight,
  HOUR,
  haveSameRules,
  linesOfZone,
  MINUTE,
  offsetAt,
  type Zone,
  zoneInDefinition,
  zoneInStruct,
} from './time-zone.js';

const FIELD = {
  sequence: named('appointment', 0x8201),
  busyStatus: named('appointment', 0x8205),
  location: named('appointment', 0x8208),
  start: named('appointment', 0x820d),
  end: named('appointment', 0x820e),
  allDay: named('appointment', 0x8215),
  recurrence: named('appointment', 0x8216),
  state: named('appointment', 0x8217),
  isSeries: named('appointment', 0x8223),
  replacedTime: named('appointment', 0x8228),
  zoneStruct: named('appointment', 0x8233),
  zoneName: named('appointment', 0x8234),
  proposedStart: named('appointment', 0x8250),
  proposedEnd: named('appointment', 0x8251),
  startZone: named('appointment', 0x825e),
  seriesZone: named('appointment', 0x8260),
  reminderDelta: named('common', 0x8501),
  reminderSet: named('common', 0x8503),
  repliedAt: named('meeting', 0x0001),
  where: named('meeting', 0x0002),
  globalId: named('meeting', 0x0003),
  seriesStartTime: named('meeting', 0x000e),
  sentAt: named('meeting', 0x001a),
  cleanGlobalId: named('meeting', 0x0023),
};
/** Its date is that of one occurrence, or zeros. Its data may be the UID of another program. */
const GLOBAL_ID = { dateAt: 16, dateEnd: 20, dataAt: 40, foreign: 'vCal-Uid\x01\0\0\0' };
const CANCELLED = 4;
const FREE = 0;
/** Stands for the user's default. */
const DEFAULT_REMINDER = { mark: 0x5ae980e1, minutes: 15 };

function uidIn(id: Buffer): string {
  const { dateAt, dateEnd, dataAt, foreign } = GLOBAL_ID;
  if (hasAt(id, dataAt, foreign)) return untilNul(id.subarray(dataAt + foreign.length)).toString();
  return id.length < dataAt ? '' : Buffer.from(id).fill(0, dateAt, dateEnd).toString('hex').toUpperCase();
}

function occurrenceDayIn(id: Buffer): number | undefined {
  const at = GLOBAL_ID.dateAt;
  return id.length >= GLOBAL_ID.dataAt && id[at + 2]
    ? Date.UTC(id.readUInt16BE(at), id[at + 2] - 1, id[at + 3])
    : undefined;
}

class Appointment {
  readonly #item: Item;
  readonly #method: string;
  readonly #isAllDay: boolean;
  readonly #start: number | undefined;
  /** Each changed occurrence repeats these, so they are made once. */
  readonly #shared: Record<'summary' | 'location' | 'notes', string | undefined> & { rest: string[] };
  /** Set if the item is about one occurrence of a series. */
  readonly #occurrenceDay: number | undefined;
  readonly #series: Series | undefined;
  readonly #zone: Zone | undefined;

  constructor(item: Item) {
    const { properties } = item;
    const id = properties.bytes(FIELD.globalId) ?? properties.bytes(FIELD.cleanGlobalId) ?? EMPTY;
    this.#item = item;
    this.#method = methodOf(properties) ?? 'PUBLISH';
    this.#isAllDay = properties.isTrue(FIELD.allDay);
    this.#start = this.#timeOf(FIELD.proposedStart, FIELD.start, ITEM_TAG.start);
    const isReply = /REPLY|COUNTER/.test(this.#method);
    const rest = [
      textLine('UID', uidIn(id) || derivedId(item, this.#start)),
      line('SEQUENCE', properties.number(FIELD.sequence)),
      ...commonLines(item, timeOf(properties, isReply ? FIELD.repliedAt : FIELD.sentAt)),
      ...attendeeLines(item, this.#method),
    ];
    this.#shared = {
      summary: textLine('SUMMARY', item.envelope.subject),
      location: textLine('LOCATION', properties.text(FIELD.location, FIELD.where)),
      notes: textLine(isReply ? 'COMMENT' : 'DESCRIPTION', item.notes),
      rest: rest.filter((text) => text !== undefined),
    };
    this.#occurrenceDay = occurrenceDayIn(id);
    this.#series = this.#occurrenceDay === undefined ? this.#readSeries() : undefined;
    this.#zone = this.#readZone();
  }

  *lines(): Lines {
    const series = this.#series;
    const hasTimes = !this.#isAllDay || series?.changed.some(({ numbers }) => numbers.allDay === 0);
    yield* ['BEGIN:VCALENDAR', 'VERSION:2.0', PRODUCT, `METHOD:${this.#method}`];
    if (hasTimes && this.#zone) yield* linesOfZone(this.#zone);
    else if (hasTimes && series) this.#item.faults.note(unsupported('a series whose time zone is not stated'));
    yield* this.#event(series ? this.#seriesTimes(series) : this.#singleTimes());
    for (const change of series?.changed ?? []) {
      const isAllDay = Boolean(change.numbers.allDay ?? this.#isAllDay);
      const times = [this.#local('DTSTART', change.start, isAllDay), this.#local('DTEND', change.end, isAllDay)];
      yield* this.#event([this.#local('RECURRENCE-ID', change.originalStart), ...times], change);
    }
    yield 'END:VCALENDAR';
  }

  /** A series whose rule cannot be written is flagged, and gives only its first occurrence. */
  #readSeries(): Series | undefined {
    const { properties, faults } = this.#item;
    const pattern = properties.bytes(FIELD.recurrence);
    try {
      if (pattern?.length) return seriesIn(pattern, properties);
      // A reply has no need to repeat the rule.
      if (properties.isTrue(FIELD.isSeries) && /PUBLISH|REQUEST/.test(this.#method))
        throw unsupported('a series without its pattern');
    } catch (error) {
      faults.note(faultOf(error));
    }
    return undefined;
  }

  /** For a series the older structure has the last word, since old programs change only that. */
  #readZone(): Zone | undefined {
    const { properties } = this.#item;
    const year = this.#series ? undefined : new Date(this.#start ?? 0).getUTCFullYear();
    const tags = this.#series ? [FIELD.seriesZone, FIELD.startZone] : [FIELD.startZone, FIELD.seriesZone];
    const defined = tags.map((tag) => zoneInDefinition(properties.bytes(tag), year)).find(Boolean);
    const older = zoneInStruct(properties.bytes(FIELD.zoneStruct), properties.text(FIELD.zoneName));
    return defined && (!this.#series || !older || haveSameRules(defined, older)) ? defined : older;
  }

  #timeOf(proposed: number, ...stated: number[]): number | undefined {
    return timeOf(this.#item.properties, ...(this.#method === 'COUNTER' ? [proposed, ...stated] : stated));
  }

  #local(name: string, time: number, isAllDay = this.#isAllDay): string | undefined {
    return isAllDay
      ? line(name, dateOnly(time), { VALUE: 'DATE' })
      : line(name, dateTime(time), { TZID: this.#zone?.name });
  }

  #instant(name: string, time: number | undefined): string | undefined {
    const zone = this.#zone;
    if (time === undefined) return undefined;
    if (this.#isAllDay)
      return this.#local(name, zone ? Math.round((time + offsetAt(zone, time)) / DAY) * DAY : dayOfMidnight(time));
    // When the clocks change, a local time may come twice.
    const isClear = zone && offsetAt(zone, time - 2 * HOUR) === offsetAt(zone, time + 2 * HOUR);
    return isClear ? this.#local(name, time + offsetAt(zone, time)) : line(name, utcTime(time));
  }

  *#singleTimes(): Lines {
    const { properties } = this.#item;
    const end = this.#timeOf(FIELD.proposedEnd, FIELD.end, ITEM_TAG.end);
    yield this.#instant('DTSTART', this.#start);
    if (end !== undefined && end > (this.#start ?? end)) yield this.#instant('DTEND', end);
    if (this.#occurrenceDay === undefined) return;
    // The hour, minute and second have six bits each.
    const clock = properties.number(FIELD.seriesStartTime) ?? 0;
    const local = this.#occurrenceDay + (clock >> 12) * HOUR + ((clock >> 6) & 63) * MINUTE + (clock & 63) * 1000;
    yield this.#instant('RECURRENCE-ID', timeOf(properties, FIELD.replacedTime)) ?? this.#local('RECURRENCE-ID', local);
  }

  *#seriesTimes({ rule, count, firstDay, lastDay, removedDays, startOffset, endOffset, changed }: Series): Lines {
    yield this.#local('DTSTART', firstDay + startOffset);
    if (endOffset > startOffset) yield this.#local('DTEND', firstDay + endOffset);
    const until = lastDay === undefined ? undefined : this.#until(lastDay + startOffset);
    yield line('RRULE', count ? `${rule};COUNT=${count}` : until ? `${rule};UNTIL=${until}` : rule);
    const changedDays = new Set(changed.map(({ originalStart }) => Math.floor(originalStart / DAY) * DAY));
    for (const day of removedDays) if (!changedDays.has(day)) yield this.#local('EXDATE', day + startOffset);
  }

  /** It must be in UTC if the start has a zone. The later of the two readings never cuts off the last occurrence. */
  #until(local: number): string | undefined {
    if (this.#isAllDay) return dateOnly(local);
    return this.#zone ? utcTime(local - Math.min(this.#zone.standard, this.#zone.daylight)) : dateTime(local);
  }

  *#event(times: Lines, change?: ChangedOccurrence): Lines {
    const { properties } = this.#item;
    const { summary, location, notes, rest } = this.#shared;
    const { texts, numbers } = change ?? {};
    const state = numbers?.meetingType ?? properties.number(FIELD.state) ?? 0;
    const busyStatus = numbers?.busyStatus ?? properties.number(FIELD.busyStatus);
    yield* ['BEGIN:VEVENT', ...rest];
    yield* times;
    yield texts?.subject === undefined ? summary : textLine('SUMMARY', texts.subject);
    yield texts?.location === undefined ? location : textLine('LOCATION', texts.location);
    if (!change?.hasOwnBody) yield notes;
    if (this.#method === 'CANCEL' || state & CANCELLED) yield 'STATUS:CANCELLED';
    if (busyStatus !== undefined) yield `TRANSP:${busyStatus === FREE ? 'TRANSPARENT' : 'OPAQUE'}`;
    if (/PUBLISH|REQUEST/.test(this.#method) && (numbers?.reminderSet ?? properties.isTrue(FIELD.reminderSet))) {
      const delta = numbers?.reminderDelta ?? properties.number(FIELD.reminderDelta) ?? 0;
      const minutes = delta === DEFAULT_REMINDER.mark ? DEFAULT_REMINDER.minutes : delta | 0;
      yield* alarmLines(`TRIGGER:${minutes < 0 ? '' : '-'}PT${Math.abs(minutes)}M`);
    }
    yield 'END:VEVENT';
  }
}

export const write = itemWriter(tagsIn(FIELD), (item) => new Appointment(item).lines());
