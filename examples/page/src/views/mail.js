import { element, fieldList, notice, remark } from '../dom.js';
import { counted, factsOf, flagWords } from '../words.js';
import { cardView } from './card.js';
import { htmlView } from './html.js';
import { icon } from './icons.js';

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'long', timeStyle: 'short' });
const UNFOLDED_PEOPLE = 3;
const UNFOLDED_FILES = 6;

const named = ({ name, address }) => (name && address ? `${name} <${address}>` : name || address);

/** A long list shows its first name, and unfolds. */
function peopleView(people) {
  if (people.length <= UNFOLDED_PEOPLE) return people.map(named).join(', ');
  const [first, ...others] = people;
  const summary = element('summary', {}, element('bdi', {}, named(first)), ` and ${others.length} more`);
  return element('details', { className: 'people' }, summary, element('bdi', {}, others.map(named).join(', ')));
}

export function bodyView({ html, text }) {
  if (html?.trim()) return htmlView(html);
  if (text?.trim()) return [element('pre', { className: 'text', dir: 'auto', tabIndex: 0 }, text)];
  return [remark('This mail has no text to show.')];
}

function attachmentsView(attachments, onOpen) {
  const list = element('ul', { ariaLabel: 'Attachments' });
  for (const file of attachments) {
    const words = [element('bdi', {}, file.filename), element('small', {}, factsOf(file))];
    list.append(element('li', {}, element('button', { type: 'button', onclick: () => onOpen(file) }, ...words)));
  }
  const summary = element('summary', {}, icon('clip'), counted(attachments.length, 'attachment'));
  return element('details', { className: 'attachments', open: attachments.length <= UNFOLDED_FILES }, summary, list);
}

/** Each kind of fault once. One in an attached file is that file's, unless the mail ends there. */
function faultsView({ faults }) {
  const words = faults.map((fault) =>
    flagWords(fault, fault.filename ? `The attachment ${fault.filename}` : 'This mail'),
  );
  const distinct = new Map(words.map((each) => [each.label, each]));
  return [...distinct.values()].map(({ explanation, tone }) => notice(explanation, tone));
}

/** @param onOpen is given the attachment that was pressed */
export function mailView(mail, onOpen) {
  const isItem = mail.kind !== 'mail' && mail.card;
  const envelope = fieldList([
    ['From', mail.from && named(mail.from)],
    ['Sent by', mail.sender && named(mail.sender)],
    ['To', peopleView(mail.to)],
    ['Cc', peopleView(mail.cc)],
    ['Bcc', peopleView(mail.bcc)],
    ['Reply to', peopleView(mail.replyTo)],
    ['Date', mail.date && DATE.format(mail.date)],
  ]);
  const hasText = mail.html?.trim() || mail.text?.trim();
  return [
    ...faultsView(mail),
    !isItem && envelope,
    mail.card && cardView(mail.card),
    mail.attachments.length > 0 && attachmentsView(mail.attachments, onOpen),
    ...(hasText || !isItem ? bodyView(mail) : []),
    mail.headers.length > 0 && element('details', {}, element('summary', {}, 'All headers'), fieldList(mail.headers)),
  ];
}
