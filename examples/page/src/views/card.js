import { fieldList } from '../dom.js';

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'full' });
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'short' });

function timeWords({ start, end, isWholeDay }) {
  const format = isWholeDay ? DAY : TIME;
  return end > start ? format.formatRange(start, end) : format.format(start);
}

/** The fields of an appointment, a task or a contact. Times are in the reader's own zone. */
export const cardView = ({ fields }) =>
  fieldList(fields.map(([name, value]) => [name, value?.start ? timeWords(value) : value]));
