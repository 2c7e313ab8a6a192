import { base64, concat, entity, mailOf, multipart, textPart } from '../build.js';
import { compressed } from '../cms.js';

const MIB = 2 ** 20;
const PICTURE = entity(
  ['Content-Type: image/gif', 'Content-ID: <a>', 'Content-Location: a.gif'],
  Buffer.from('R0lGODlhAQABAAAAACw=', 'base64'),
);
const filled = (unit, bytes) => Buffer.alloc(Math.ceil(bytes / unit.length) * unit.length, unit);
const html = (...markup) => textPart(concat(...markup), 'text/html');
const related = (...markup) => multipart([html(...markup), PICTURE], 'r', 'related');

/** S/MIME's compression makes the entity the mail's own, and the input small. */
function packed(content) {
  const fields = [
    'Content-Type: application/pkcs7-mime; smime-type=compressed-data',
    'Content-Transfer-Encoding: base64',
  ];
  return { input: mailOf(entity(fields, base64(compressed(content)))), options: {}, method: 'mail' };
}

function deepAlternatives(count) {
  let inner = multipart(Array(Math.ceil(count)).fill(textPart('x')), 'm');
  for (let level = 0; level < 50; level++) inner = multipart([html('x'), inner], `a${level}x`, 'alternative');
  return inner;
}

/** Each takes the share of its full size that is wanted. */
export const hostile = {
  'flowed text of empty lines': (share = 1) =>
    packed(textPart(filled('\n', 100 * MIB * share), 'text/plain; format=flowed')),
  'HTML of tiny tags, with a picture': (share = 1) => packed(related(filled('<a b>', 100 * MIB * share))),
  'one picture shown over and over': (share = 1) => packed(related(filled('<img src=cid:a>', 100 * MIB * share))),
  'relative URLs under a long base': (share = 1) =>
    packed(related(`<base href="http://x/${'%C3a'.repeat(120)}/">`, filled('<img src=b>', 100 * MIB * share))),
  'CSS of many URLs': (share = 1) =>
    packed(related(filled(`<style>${'url(\\61)'.repeat(20_000)}</style>`, 100 * MIB * share))),
  'quoted lines that are turned into text': (share = 1) =>
    packed(multipart([textPart('x'), html('<blockquote>'.repeat(99), '<pre>', filled('a\n', 100 * MIB * share))])),
  'text that is turned into HTML': (share = 1) =>
    packed(multipart([html('x'), textPart(filled('"', 100 * MIB * share))])),
  'many bodies under deep alternatives': (share = 1) => packed(deepAlternatives(50_000 * share)),
  'many delivery reports': (share = 1) => {
    const status = textPart(filled('Status:\n', MIB), 'message/delivery-status');
    return packed(multipart(Array(Math.ceil(100 * share)).fill(status)));
  },
};
