// Picks one element of some bytes, and repeats it in place.
import { concat, latin1 } from '../../support/build.js';

/** What a text is made of. Each character is a byte. */
const TEXT_ELEMENTS = {
  line: /[^\n]*\n/g,
  'header field': /^[\w-]+:.*\r?\n(?:[ \t].*\r?\n)*/gm,
  part: /^--.*\r?\n(?:(?!--).*\r?\n)*/gm,
  paragraph: /(?:.+\r?\n)+\r?\n/g,
  parameter: /; ?[\w*-]+=(?:"[^"]*"|[^\s;]*)/g,
  tag: /<[^<>]*>/g,
  'tag with its content': /<([\w:]+)[^<>]*>.{0,400}?<\/\1>/gs,
  group: /\{[^{}]*\}|\([^()]*\)|\[[^[\]]*\]/g,
  word: /\\?[\w\x80-\xff]+[^\w\x80-\xff]?/g,
  punctuation: /[^\w\r\n]/g,
};

function textRange(bytes, random) {
  const kind = random.pick(Object.keys(TEXT_ELEMENTS));
  const match = random.pick([...bytes.toString('latin1', 0, 20_000).matchAll(TEXT_ELEMENTS[kind])]);
  return match && { kind, start: match.index, end: match.index + match[0].length };
}

/** From one place where some bytes stand to the next, which is a record if they are its signature. */
function recordRange(bytes, random) {
  const start = random.between(0, bytes.length - 1);
  const end = bytes.indexOf(bytes.subarray(start, start + 4), start + 4);
  return end > 0 && { kind: 'record', start, end };
}

function byteRange(bytes, random) {
  const unit = random.pick([1, 1, 4, 512]);
  // Headers lie at the start.
  const start = Math.floor((bytes.length * random.fraction() ** 2) / unit) * unit;
  return { kind: 'run of bytes', start, end: Math.min(bytes.length, start + unit * random.pick([1, 1, 2, 3, 8])) };
}

const wholeRange = (bytes) => ({ kind: 'whole', start: 0, end: bytes.length });

/** Gives what was picked, and a function from a count to the grown bytes. */
export function growable(bytes, random) {
  const isText = !bytes.subarray(0, 200).includes(0);
  const ways = [byteRange, wholeRange, ...(isText ? Array(10).fill(textRange) : [byteRange, recordRange, recordRange])];
  let range;
  while (!range) range = random.pick(ways)(bytes, random);
  const { kind, start, end } = range;
  const element = bytes.toString('latin1', start, end);
  // Copies that differ get past caches, and fill maps.
  const isNumbered = isText && random.fraction() < 0.3;
  const numbered = (_, index) => element.replace(/\w+(?=\W*$)/, (word) => word + index);
  const copies = (count) => (isNumbered ? Array.from({ length: count }, numbered).join('') : element.repeat(count));
  return {
    what: `${isNumbered ? 'numbered ' : ''}${kind} ${JSON.stringify(element.slice(0, 40))} at ${start}`,
    grown: (count) => concat(bytes.subarray(0, start), latin1(copies(count)), bytes.subarray(end)),
  };
}
