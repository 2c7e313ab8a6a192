import { blobOf } from '../contents.js';
import { byId, element, notice } from '../dom.js';
import { runJob } from '../jobs.js';
import { save } from '../save.js';
import { counted, factsOf, failureWords, flagWords, titleOf } from '../words.js';
import { htmlView } from './html.js';
import { bodyView, mailView } from './mail.js';
import { pictureView } from './picture.js';

const TEXT = /^(text|message)\/|[/+](xml|json|javascript|x-sh|yaml|sql)$/;

let showing;

const remark = (text) => element('p', { className: 'remark' }, text);

function heading(node, blob) {
  const isDamaged = node.flag && flagWords(node.flag).tone === 'bad';
  const onclick = () => save(blob, isDamaged ? `${node.filename}.damaged` : node.filename);
  return element(
    'header',
    {},
    element(
      'div',
      {},
      element('h2', { dir: 'auto' }, titleOf(node)),
      element('p', { title: node.type ?? '' }, factsOf(node)),
    ),
    blob && element('button', { type: 'button', ariaLabel: `Download ${node.filename}`, onclick }, 'Download'),
  );
}

function read(job, node, signal) {
  const { filename, type, charset } = node;
  return runJob(job, { blob: blobOf(node), filename, type, charset }, signal);
}

async function viewOf(node, blob, signal) {
  const { type, role, parent, children } = node;
  if (blob && node.mail) return mailView(await read('readMail', node, signal));
  // Only its mail has the pictures of an HTML body, and the text of an RTF body.
  if (role === 'body' && /\/(html|rtf)$/.test(type) && parent.mail)
    return bodyView(await read('readMail', parent, signal));
  if (children.length > 0) return [remark(`This holds ${counted(children.length, 'item')}. Choose one in the list.`)];
  if (!blob || !type) return [];
  if (!node.isFile) return [remark('This holds no files.')];
  if (blob.size === 0) return [remark('This file is empty.')];
  if (type.startsWith('image/')) {
    return [await pictureView(blob, node).catch(() => remark('This browser cannot show this picture.'))];
  }
  if (!TEXT.test(type)) return [remark('There is no preview of this kind of file. Download it to open it.')];
  const { text, isCut } = await read('readText', node, signal);
  return [
    isCut && notice('Only the start is shown. Download the file to see all of it.'),
    ...(type === 'text/html' ? htmlView(text) : [element('pre', { className: 'text code', tabIndex: 0 }, text)]),
  ];
}

export async function showPreview(node) {
  showing?.abort();
  showing = new AbortController();
  const { signal } = showing;
  const pane = byId('preview');
  const blob = blobOf(node);
  const flag = node.flag && flagWords(node.flag);
  pane.replaceChildren(heading(node, blob), flag ? notice(flag.explanation, flag.tone) : '');
  pane.ariaBusy = true;
  const view = await viewOf(node, blob, signal).catch((error) => [
    !signal.aborted && notice(`This cannot be shown. ${failureWords(error)}`, 'bad'),
  ]);
  if (signal.aborted) return;
  pane.append(...view.filter(Boolean));
  pane.ariaBusy = false;
}
