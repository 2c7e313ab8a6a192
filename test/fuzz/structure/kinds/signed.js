import { attachment, concat, entity, latin1, mailOf, multipart, textPart } from '../../../support/build.js';
import { p7m } from '../../../support/cms.js';
import {
  authority,
  certify,
  keyPair,
  multipartSigned,
  signaturePart,
  signDetached,
  signOpaque,
} from '../../../support/signing.js';

// The keys are new in each run, so a finding is kept as a file and cannot be made again from its seed alone.
const root = certify('Root', undefined, [authority()]);
const signers = ['P-256', 'ed25519'].map((kind) => certify('Ann', root, [], { pair: keyPair(kind) }));
const FORGED = textPart('Pay 900 euros.');

export const options = { signatures: { trust: [root.pem] } };

const anyLine = (random, text) => text.lastIndexOf('\n', random.between(0, text.length)) + 1;
const spliced = (text, at, length, added) => text.slice(0, at) + added + text.slice(at + length);
const addLine = (line) => (random, text) => spliced(text, anyLine(random, text), 0, `${line}\r\n`);
const replaceNext = (pattern, added) => (random, text) => {
  const at = anyLine(random, text);
  return text.slice(0, at) + text.slice(at).replace(pattern, added);
};

/** Each takes and gives the bytes as a string. */
const CHANGES = {
  'a bit flips'(random, text) {
    const at = random.between(0, text.length - 1);
    return spliced(text, at, 1, String.fromCharCode(text.charCodeAt(at) ^ (1 << random.between(0, 7))));
  },
  'a line goes': replaceNext(/.*\r?\n/, ''),
  'a line is doubled': replaceNext(/.*\r?\n/, '$&$&'),
  'a line ends in LF': replaceNext('\r\n', '\n'),
  'a line ends in CR': replaceNext('\r\n', '\r'),
  'a line ends in a space': replaceNext('\r\n', ' \r\n'),
  'all lines end in LF': (_, text) => text.replaceAll('\r\n', '\n'),
  'all lines end in CR': (_, text) => text.replace(/\r?\n/g, '\r'),
  'an empty line is added': addLine(''),
  'an encoding is added': addLine('Content-Transfer-Encoding: quoted-printable'),
  'a type is added': addLine('Content-Type: multipart/mixed; boundary=inner'),
  'a signed part is added': addLine(`--signed\r\n${FORGED}`),
  'an inner part is added': addLine(`--inner\r\n${FORGED}`),
  'an outer part is added': addLine(`--outer\r\n${FORGED}`),
  'the signed part is closed': addLine('--signed--'),
  'the boundaries become one': (random, text) =>
    text.replaceAll(random.pick(['outer', 'signed\r', '=signed']), (found) => found.replace(/[a-z]+/, 'inner')),
  'the end is cut': (random, text) => text.slice(0, random.between(1, text.length)),
};

/** A text and a file under a signature, with a few changes anywhere in the whole. */
export function make(random) {
  // Some senders sign an entity with LF line ends, as binary.
  const lineEnd = random.pick(['\r\n', '\r\n', '\n']);
  const ended = (bytes) => latin1(bytes.toString('latin1').replace(/\r?\n/g, lineEnd));
  const text = ended(`Pay 100 euros.\n=41 ${random.text(60)}`).toString();
  const file = ended(concat('MARK\n', random.bytes(40), '.'));
  const binary = entity(['Content-Type: application/octet-stream', 'Content-Transfer-Encoding: binary'], file);
  const content = ended(multipart([textPart(text), random.pick([attachment('a.bin', file), binary])], 'inner'));
  const signing = [[random.pick(signers)], random.pick([{}, { attributes: null }])];
  const detached = () => multipartSigned([content, signaturePart(signDetached(content, ...signing))]);
  const [name, build] = random.pick([
    ['signed.eml', () => mailOf(detached())],
    ['signed.eml', () => mailOf(multipart([detached(), textPart('A footer')], 'outer'))],
    ['signed.eml', () => mailOf(p7m(signOpaque(content, ...signing)))],
    ['signed.eml.p7m', () => signOpaque(mailOf(content), ...signing)],
  ]);
  const sound = build();
  const names = Array.from({ length: random.between(1, 2) }, () => random.pick(Object.keys(CHANGES)));
  const bytes = latin1(names.reduce((before, change) => CHANGES[change](random, before), sound.toString('latin1')));
  return { name, bytes, content, text, file, about: names.join('; ') };
}

/** What is called intact must be the text and the file, or the whole entity unopened. Only a text's line ends may differ. */
export function judge({ content, text, file }, parts) {
  // An empty part may only carry the fault of what is around the signed content.
  const files = parts.filter(({ body, error }) => body.length > 0 || !error);
  const intact = files.filter(({ signatures }) => signatures.some(({ status }) => status.endsWith('trusted')));
  if (intact.length === 0) return { outcome: parts.some(({ error }) => error) ? 'flagged' : 'unseen' };
  const [first, second] = intact.map(({ body }) => body);
  const isSame = second
    ? intact.length === 2 &&
      [text, ...['\n', '\r'].map((end) => text.replace(/\r?\n/g, end))].includes(`${first}`) &&
      second.equals(file)
    : first.equals(content) || first.equals(mailOf(content));
  return isSame ? { outcome: 'yielded' } : { problem: 'other content than was signed is called intact' };
}
