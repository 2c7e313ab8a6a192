import { openingText } from '../../../codecs/text/plain-text.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';

const GLANCE_BYTES = 256;
/** Some programs write an event or a task with no calendar around it. */
const OPENING = /^\s*BEGIN:V(CALENDAR|EVENT|TODO|JOURNAL)[ \t]*[\r\n]/i;
const CALENDAR = 'text/calendar';

export const icalendarPlugin: ExpanderPlugin = {
  name: 'icalendar',
  // Senders also label it `application/ics` or `text/x-vcalendar`.
  types: ['*/*'],
  isForDocuments: true,
  stableBytes: true,
  recognize(contents, { declaredType }) {
    const isLabelled =
      declaredType === CALENDAR && /BEGIN:V(CALENDAR|EVENT|TODO|JOURNAL)/.test(contents.toString('latin1'));
    return isLabelled || OPENING.test(openingText(contents, GLANCE_BYTES)) ? CALENDAR : undefined;
  },
  expand: onFirstUse(async () => (await import('./calendar-reader.js')).expandCalendar),
};
