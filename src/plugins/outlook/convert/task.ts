// A task as iCalendar ([MS-OXOTASK], section 2.2.2.2). Its dates are days, each stored as its midnight in UTC.
import { dateOnly, type Lines, line, PRODUCT, textLine, utcTime } from '../../../formats/writers/content-lines.js';
import { faultOf } from '../../../io/expand-error.js';
import { named } from '../named-tags.js';
import { tagsIn } from '../tags.js';
import { alarmLines, commonLines, derivedId, type Item, itemWriter, timeOf } from './item.js';
import { type Recurrence, recurrenceIn } from './recurrence.js';

const FIELD = {
  status: named('task', 0x8101),
  fractionDone: named('task', 0x8102),
  start: named('task', 0x8104),
  due: named('task', 0x8105),
  isLastOccurrence: named('task', 0x8109),
  completed: named('task', 0x810f),
  recurrence: named('task', 0x8116),
  isSeries: named('task', 0x8126),
  reminderTime: named('common', 0x8502),
  reminderSet: named('common', 0x8503),
  globalId: named('common', 0x8519),
};
/** A task may also be waiting or deferred, which is as good as not begun. */
const STATUSES = ['NEEDS-ACTION', 'IN-PROCESS', 'COMPLETED'];
const DATE = { VALUE: 'DATE' };

function recurrenceOf({ properties, faults }: Item): Recurrence | undefined {
  const pattern = properties.bytes(FIELD.recurrence);
  if (!pattern || !properties.isTrue(FIELD.isSeries) || properties.isTrue(FIELD.isLastOccurrence)) return undefined;
  try {
    return recurrenceIn(pattern);
  } catch (error) {
    return void faults.note(faultOf(error));
  }
}

function* lines(item: Item): Lines {
  const { properties, envelope, notes } = item;
  const [start, due] = [timeOf(properties, FIELD.start), timeOf(properties, FIELD.due)];
  const recurrence = recurrenceOf(item);
  const fraction = properties.bytes(FIELD.fractionDone);
  const percent = fraction?.length === 8 ? Math.round(fraction.readDoubleLE() * 100) : -1;
  yield* ['BEGIN:VCALENDAR', 'VERSION:2.0', PRODUCT, 'METHOD:PUBLISH', 'BEGIN:VTODO'];
  yield line('UID', properties.bytes(FIELD.globalId)?.toString('hex').toUpperCase() || derivedId(item, start ?? due));
  yield* commonLines(item, undefined);
  yield* [textLine('SUMMARY', envelope.subject), textLine('DESCRIPTION', notes)];
  // A rule counts from a start. The task is its series' current occurrence, so the series ends by its date.
  yield line('DTSTART', dateOnly(start ?? (recurrence && (due ?? recurrence.firstDay))), DATE);
  yield line('DUE', dateOnly(due), DATE);
  const until = dateOnly(recurrence?.lastDay);
  yield line('RRULE', until ? `${recurrence?.rule};UNTIL=${until}` : recurrence?.rule);
  yield line('STATUS', STATUSES[properties.number(FIELD.status) ?? 0] ?? STATUSES[0]);
  if (percent >= 0 && percent <= 100) yield line('PERCENT-COMPLETE', percent);
  yield line('COMPLETED', utcTime(timeOf(properties, FIELD.completed)));
  const reminder = properties.isTrue(FIELD.reminderSet) && utcTime(timeOf(properties, FIELD.reminderTime));
  if (reminder) yield* alarmLines(`TRIGGER;VALUE=DATE-TIME:${reminder}`);
  yield* ['END:VTODO', 'END:VCALENDAR'];
}

export const write = itemWriter(tagsIn(FIELD), lines);
