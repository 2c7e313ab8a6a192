import { element, notice } from '../dom.js';
import { inertHtml } from '../inert-html.js';
import { counted } from '../words.js';

/** A stranger's HTML, in a frame whose sandbox allows nothing: no script, form, pop-up or access to this page. */
export function htmlView(html) {
  const { markup, links, remotePictures } = inertHtml(html);
  const frame = element('iframe', { title: 'Text of the message', sandbox: '', srcdoc: markup });
  const linkList = element('ul');
  for (const link of links) linkList.append(element('li', {}, link));
  return [
    remotePictures > 0 &&
      notice(
        `To keep your reading private, ${counted(remotePictures, 'picture')} from the internet ${remotePictures === 1 ? 'is' : 'are'} not loaded.`,
      ),
    frame,
    links.size > 0 &&
      element('details', {}, element('summary', {}, `${counted(links.size, 'link')}, turned off`), linkList),
  ];
}
