// A mail as a tree that can be written wrongly, and the ways to do so. Strings hold one byte in each character.
import { base64, ENVELOPE } from '../../support/build.js';

const TYPE = 'Content-Type';
const ENCODING = 'Content-Transfer-Encoding';
const TEXT = { fields: [`${TYPE}: text/plain`], body: 'hello' };

function uuencoded(bytes) {
  const digit = (value) => String.fromCharCode(32 + (value || 64));
  const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  const lines = base64(bytes, 60)
    .split('\r\n')
    .map((line) => {
      const digits = [...line].map((each) => digit(Math.max(0, alphabet.indexOf(each))));
      return digit(Buffer.byteLength(line, 'base64')) + digits.join('');
    });
  return ['begin 644 a.bin', ...lines, '`', 'end'].join('\r\n');
}

const ENCODERS = {
  base64,
  'x-uuencode': uuencoded,
  'quoted-printable': (bytes) =>
    bytes
      .toString('hex')
      .toUpperCase()
      .replace(/../g, '=$&')
      .replace(/.{72}(?!$)/g, '$&=\r\n'),
};

export const leaf = (bytes, encoding) => ({
  bytes,
  encoding,
  fields: [`${TYPE}: application/octet-stream; name="a.bin"`, `${ENCODING}: ${encoding}`],
  body: ENCODERS[encoding](bytes),
});

export const multipart = (boundary, parts) => ({
  boundary,
  fields: [`${TYPE}: multipart/mixed; boundary="${boundary}"`],
  parts: parts.map((part) => (part === 'text' ? { ...TEXT } : part)),
  preamble: '',
  epilogue: '',
});

function bodyOf({ body, mail, parts, boundary, preamble, epilogue, closing = `--${boundary}--` }) {
  if (mail) return ENVELOPE + render(mail);
  if (!parts) return body;
  const written = parts.map((part) => `${(part.delimiter ?? '--%\r\n').replace('%', boundary)}${render(part)}\r\n`);
  return `${preamble}${written.join('')}${closing}\r\n${epilogue}`;
}

export function render(entity) {
  const { fields, gap = '\r\n', wrap = (body) => body } = entity;
  return `${fields.map((field) => `${field}\r\n`).join('')}${gap}${wrap(bodyOf(entity))}`;
}

const insert = (random, list, item) => list.splice(random.between(0, list.length), 0, item);
const decoy = (boundary) => `--${boundary}\r\n${render(TEXT)}\r\n--${boundary}--\r\n`;

function rewrite(entity, name, change) {
  entity.fields = entity.fields.map((field) => (field.startsWith(name) ? change(field) : field));
}

function insertText(random, text, piece) {
  const at = random.between(0, text.length);
  return text.slice(0, at) + piece + text.slice(at);
}

/** Parts under another boundary, before or after the true ones or around them. */
function addDecoy(random, around, boundary) {
  const place = random.pick(['before', 'after', 'around']);
  if (place !== 'after') around.preamble += decoy(boundary);
  if (place === 'around') around.preamble = `--${boundary}\r\n${TYPE}: image/png\r\n\r\n`;
  if (place !== 'before') around.epilogue += decoy(boundary);
}

/** Each gets `file`, the marked leaf; `around`, a multipart above it; and `any`, one of those two. */
export const CHANGES = {
  'a second type'({ random, any }) {
    const types = ['text/plain', 'text/html', 'image/png', 'message/rfc822', 'multipart/mixed; boundary=z', ''];
    insert(random, any.fields, `${TYPE}: ${random.pick(types)}`);
  },
  'a second type with its parts'({ random, around }) {
    insert(random, around.fields, `${TYPE}: multipart/mixed; boundary=z`);
    addDecoy(random, around, 'z');
  },
  'a second encoding'({ random, any }) {
    const encodings = ['7bit', 'binary', 'base64', 'quoted-printable', 'x-uuencode', 'x-other', ''];
    insert(random, any.fields, `${ENCODING}: ${random.pick(encodings)}`);
  },
  'an encoding spelled oddly'({ random, file }) {
    const forms = ['"%"', '%;', '(7bit) %', '% (base64)', '7bit, %', '%, binary', '\r\n %', 'x%', '=?utf-8?q?%?='];
    const long = [`(${'c'.repeat(80)}) %`, `${' '.repeat(80)}%`];
    rewrite(file, ENCODING, () => `${ENCODING}: ${random.pick([...forms, ...long]).replace('%', file.encoding)}`);
  },
  'two boundaries'({ random, around }) {
    const [one, other] = random.pick([
      [around.boundary, 'z'],
      ['z', around.boundary],
    ]);
    const parameters = random.pick([
      `boundary="${one}"; boundary="${other}"`,
      `boundary=${one}; boundary*0=${other}`,
      `boundary*=''${one}; BOUNDARY=${other}`,
      `(boundary="${one}") boundary="${other}"`,
      `a="; boundary=${one}; "; boundary=${other}`,
      `a="\\"; boundary=${one}; b="; boundary=${other}`,
      `a=b boundary=${one}; boundary=${other}`,
      `boundary=""; boundary=${one}`,
    ]);
    rewrite(around, TYPE, () => `${TYPE}: multipart/mixed; ${parameters}`);
    addDecoy(random, around, 'z');
  },
  'a boundary spelled oddly'({ random, around }) {
    const forms = ['% (c)', '(c)%', '% z', '%,z', "'%'", '"%"z', '"\\%"', '" %"', '<%>', '"=?utf-8?q?%?="', '"%'];
    const spelled = random.pick(forms).replace('%', around.boundary);
    rewrite(around, TYPE, () => `${TYPE}: multipart/mixed; boundary=${spelled}`);
    if (random.fraction() < 0.7) addDecoy(random, around, spelled.replace(/^"|"$/g, ''));
  },
  'an unusual boundary'({ random, around }) {
    const boundary = random.pick(['', ' ', '-', 'b1x', 'b1x--', 'b2', 'a b ', 'a:b', '\xe9\xa0', 'long'.repeat(600)]);
    rewrite(around, TYPE, (field) => field.replace(around.boundary, boundary));
    around.boundary = boundary;
  },
  'another type'({ random, any }) {
    const types = ['text/plain', 'multipart', 'multipart/', 'multipart/digest', '(c) multipart/mixed', 'message/x'];
    const more = ['multipart (c) /mixed', '"multipart/mixed"', 'message/rfc822', '=?utf-8?q?multipart/mixed?=', ''];
    rewrite(any, TYPE, (field) => field.replace(/ [^;]*/, ` ${random.pick([...types, ...more])}`));
  },
  'a field name spelled oddly'({ random, any }) {
    const forms = [
      '% :',
      '%\t:',
      ' %:',
      '%\r\n :',
      `%${' '.repeat(20)}:`,
      'X: y\r%:',
      '\0%:',
      '%\x0b:',
      '\r%:',
      '\f%:',
    ];
    const name = random.pick([TYPE, ENCODING]);
    rewrite(any, name, (field) => field.replace(`${name}:`, random.pick(forms).replace('%', name)));
  },
  'a line that is no field'({ random, any }) {
    const lines = ['junk', ' ', '\r', ': x', 'From x', '--', '--z', '\xe9: x', 'http://x', 'junk '.repeat(2000)];
    insert(random, any.fields, random.pick([...lines, `X: ${'long'.repeat(1000)}`]));
  },
  'no empty line'({ random, any }) {
    any.gap = random.pick(['', ' \r\n', '\n', '\r', '\r\n\r\n']);
  },
  'a delimiter written oddly'({ random, around }) {
    const forms = ['--% \t\r\n', '--% x\r\n', '--%x\r\n', '--%--\r\n', '--%-\r\n', ' --%\r\n', 'x\r--%\r\n', '--%\r'];
    const more = ['--%\n', '\r--%\r\n', '--%\0\r\n', `--%${' '.repeat(3000)}\r\n`, '--%\r\r\n'];
    random.pick(around.parts).delimiter = random.pick([...forms, ...more]);
  },
  'an early closing'({ random, around }) {
    const line = random.pick(['--%--', '--%-- ', '--%--x', '--% --']).replace('%', around.boundary);
    random.pick(around.parts).delimiter = `${line}\r\n--%\r\n`;
  },
  'a closing written oddly'({ random, around }) {
    around.closing = random.pick(['', '--%', '--%--x', '--%-']).replace('%', around.boundary);
  },
  'a long preamble'({ random, around }) {
    around.preamble = random.pick(['words\r\n'.repeat(10_000), decoy('z')]) + around.preamble;
  },
  'an encoded multipart'({ random, around }) {
    const encoding = random.pick(['base64', 'quoted-printable']);
    around.fields.push(`${ENCODING}: ${encoding}`);
    around.wrap = (body) => ENCODERS[encoding](Buffer.from(body, 'latin1'));
  },
  'junk in the content'({ random, file }) {
    const junk = ['*', ' ', '=', '==', '====', '-', '_', '\0', '\r\n\r\n', '\r\n--\r\n', '\r\n____\r\n', '\r\n-- \r\n'];
    for (let count = random.between(1, 3); count > 0; count--)
      file.body = insertText(random, file.body, random.pick(junk));
  },
  'junk around the content'({ random, file }) {
    const before = random.pick(['', '<!', '<', '%', '=', '\r\n', '--\r\n', '!!!\r\n']);
    file.body = before + file.body + random.pick(['', '\r\nQUJD', '\r\n-- \r\nA list', '\r\n.']);
  },
  'base64 in pieces'({ random, file }) {
    if (file.encoding !== 'base64') return;
    const at = random.between(1, file.bytes.length - 1);
    const columns = random.pick([4, 7, 16, 32, 76]);
    const rest = base64(file.bytes.subarray(at), columns).replace(/^/gm, random.pick(['', '', '*', ' ', '--', '> ']));
    const between = random.pick(['', '\r\n', '\r\n\r\n', '\r\n----\r\n', '\r\n.\r\n']);
    file.body = base64(file.bytes.subarray(0, at), columns) + between + rest;
  },
};
