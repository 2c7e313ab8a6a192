import { blobOf } from '../contents.js';
import { byId, element, notice, remark } from '../dom.js';
import { runJob } from '../jobs.js';
import { save } from '../save.js';
import { counted, factsOf, failureWords, flagWords, titleOf } from '../words.js';
import { cardView } from './card.js';
import { htmlView } from './html.js';
import { bodyView, mailView } from './mail.js';
import { pictureView } from './picture.js';

const TEXT = /^(text|message)\/|[/+](xml|json|javascript|x-sh|yaml|sql)$/;

let showing;

const OUTLOOK = /ms-(outlook|tnef)$/;
const MAILBOX = /mbox$|outlook-(pst|olm)$/;

const button = (label, onclick, more) => element('button', { type: 'button', onclick, ...more }, label);

function heading(node, blob, actions) {
  const isDamaged = node.flag && flagWords(node.flag).tone === 'bad';
  const download = () => save(blob, isDamaged ? `${node.filename}.damaged` : node.filename);
  const title = element('h2', { dir: 'auto' }, titleOf(node));
  return element(
    'header',
    {},
    element('div', {}, title, element('p', { title: node.type ?? '' }, factsOf(node))),
    element(
      'div',
      { className: 'buttons' },
      blob && node.mail && OUTLOOK.test(node.type) && button('Save as .eml', () => actions.saveAsEml(node)),
      blob && MAILBOX.test(node.type) && button('Save as .eml files', () => actions.saveMails(node)),
      blob && button('Download', download, { ariaLabel: `Download ${node.filename}` }),
    ),
  );
}

async function wholeMailView(node, read, actions) {
  const mail = await read('readMail', node);
  const file = mail.card?.file;
  if (file) {
    const label = file.type === 'text/vcard' ? 'Save the contact' : 'Save for a calendar';
    const name = `${titleOf(node)}${file.type === 'text/vcard' ? '.vcf' : '.ics'}`;
    byId('preview')
      .querySelector('.buttons')
      .prepend(button(label, () => save(file.blob, name)));
  }
  // The notice of the mail's own flag is there already.
  const faults = mail.faults.filter(({ code }) => code !== node.flag?.code);
  return mailView({ ...mail, faults }, (attachment) => actions.openAttachment(node, attachment));
}

async function viewOf(node, blob, read, actions) {
  const { type, role, parent, children } = node;
  if (blob && node.mail) return wholeMailView(node, read, actions);
  // Only its mail has the pictures of an HTML body, and the text of an RTF body.
  if (role === 'body' && /\/(html|rtf)$/.test(type) && parent.mail) return bodyView(await read('readMail', parent));
  if (children.length > 0) return [remark(`This holds ${counted(children.length, 'item')}. Choose one in the list.`)];
  if (!blob || !type || node.flag?.code === 'MISNAMED') return [];
  if (!node.isFile) return [remark('This holds no files.')];
  if (blob.size === 0) return [remark('This file is empty.')];
  if (type.startsWith('image/')) {
    return [await pictureView(blob, node).catch(() => remark('This browser cannot show this picture.'))];
  }
  if (!TEXT.test(type))
    return [!node.flag && remark('There is no preview of this kind of file. Download it to open it.')];
  const { text, isCut, fields } = await read('readText', node);
  return [
    fields && cardView({ fields }),
    isCut && notice('Only the start is shown. Download the file to see all of it.'),
    ...(type === 'text/html' ? htmlView(text) : [element('pre', { className: 'text code', tabIndex: 0 }, text)]),
  ];
}

/** @param actions what its buttons do, and the `passwords` that have been given */
export async function showPreview(node, actions) {
  showing?.abort();
  showing = new AbortController();
  const { signal } = showing;
  const pane = byId('preview');
  const blob = blobOf(node);
  const flag = node.flag && flagWords(node.flag, node.mail && 'This mail');
  const read = (job, { filename, type, charset, ...rest }) =>
    runJob(job, { blob: blobOf(rest), filename, type, charset, passwords: actions.passwords() }, signal);
  pane.replaceChildren(heading(node, blob, actions), flag ? notice(flag.explanation, flag.tone) : '');
  pane.ariaBusy = true;
  const view = await viewOf(node, blob, read, actions).catch((error) => [
    !signal.aborted && notice(`This cannot be shown. ${failureWords(error)}`, 'bad'),
  ]);
  if (signal.aborted) return;
  pane.append(...view.filter(Boolean));
  pane.ariaBusy = false;
}
