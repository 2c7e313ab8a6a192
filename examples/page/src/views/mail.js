import { element } from '../dom.js';
import { htmlView } from './html.js';

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'long', timeStyle: 'short' });

const named = ({ name, address }) => (name && address ? `${name} <${address}>` : name || address);

function fieldList(fields) {
  const list = element('dl');
  for (const [name, value] of fields) {
    if (value) list.append(element('dt', {}, name), element('dd', {}, element('bdi', {}, value)));
  }
  return list;
}

export function bodyView({ html, text }) {
  if (html?.trim()) return htmlView(html);
  if (text?.trim()) return [element('pre', { className: 'text', dir: 'auto', tabIndex: 0 }, text)];
  return [element('p', { className: 'remark' }, 'This mail has no text to show.')];
}

export function mailView(mail) {
  const envelope = fieldList([
    ['From', mail.from && named(mail.from)],
    ['To', mail.to.map(named).join(', ')],
    ['Cc', mail.cc.map(named).join(', ')],
    ['Bcc', mail.bcc.map(named).join(', ')],
    ['Reply to', mail.replyTo.map(named).join(', ')],
    ['Date', mail.date && DATE.format(mail.date)],
  ]);
  const headers = element('details', {}, element('summary', {}, 'All headers'), fieldList(mail.headers));
  return [envelope.hasChildNodes() && envelope, ...bodyView(mail), mail.headers.length > 0 && headers];
}
