import { Base64Decoder } from '../../codecs/transfer/base64.js';
import { QuotedPrintableDecoder } from '../../codecs/transfer/quoted-printable.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from '../../codecs/transfer/transfer-decoder.js';
import { UuDecoder } from '../../codecs/transfer/uuencode.js';
import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { KIB } from '../../io/limits.js';

export type Encoding = 'base64' | 'quoted-printable' | 'uuencode';

/** How much of a body's start its labels are checked against. */
export const JUDGED_BYTES = 2 * KIB;
const FIELD = 'content-transfer-encoding';
/** Senders add quotes, semicolons and comments, and vary the dashes. */
const NAMES: [Encoding, RegExp][] = [
  ['base64', /base[-_ ]?64/i],
  ['quoted-printable', /quoted[-_ ]?printable/i],
  ['uuencode', /uue/i],
];
/** The ways in which senders say that there is no encoding. Some write a charset or a media type here. */
const NO_ENCODING =
  /^\W*$|(?<!\d)(7|8|16)[-_ ]?bit|binary|^\W*([78]\b|no(ne|rmal)?\b|null|plain|text|html|raw|identity|default|(us-?)?ascii|ansi|utf|iso-?\d|windows-|cp-?\d|koi8|gb|big5|euc-|shift.jis)/i;
/** The field as laxer readers find it: indented, after a lone CR, or with its colon on the next line. */
const LAX_FIELD =
  /content-transfer-encoding(?<![\w-].{25})\s*:\s*(?!\s)(?:\W{0,8}|[^\r\n]{0,200}?)(base64|quoted-printable|x-uue)/gi;
const LONE_CR = /\r[^\r\n]/;
/** Gateways decode a body and leave its label: it then opens with a field, markup, a PDF's mark or words. */
const NOT_BASE64 =
  /^\s{0,8}(?:([\w-]{1,60}:[ \t]|From )|<(?:!--|[!?]?[a-zA-Z][\w:-]{0,15}[ >/])|%PDF-|(?:[A-Z]?[a-z]{1,14}[,.]? ){2}[a-z]{1,3} )/;
const BASE64_LINE = /^[^\s"']{0,8}[A-Za-z0-9+/]{28,80}={0,2}\r?$|^(?:[A-Za-z0-9+/]{16,27}\r?\n){2}/m;
/** How a body in each encoding opens. */
const OPENINGS: Record<Encoding, RegExp> = {
  base64: /^\s*(?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2,3}==?)?[\r\n]|^\s*[A-Za-z0-9+/]{60}/,
  'quoted-printable': /=[0-9A-F]{2}|=\r?\n/,
  uuencode: /^\s*begin [0-7]{3}/,
};

export interface Transfer {
  encoding: Encoding | undefined;
  isBinary: boolean;
  /** The label, if it names no encoding that is known. */
  unknown?: string;
  /** The labels disagree, and the body does not settle it. */
  isDisputed?: boolean;
}

const UNENCODED: Transfer = { encoding: undefined, isBinary: false };
const UNCHANGED: TransferDecoder = { decode: (chunk) => chunk };

function encodingsIn(label: string): Encoding[] {
  return NAMES.filter(([, name]) => name.test(label)).map(([encoding]) => encoding);
}

function wasDecoded(body: Buffer): boolean {
  const match = NOT_BASE64.exec(body.toString('latin1', 0, LOOKAHEAD_BYTES));
  return match !== null && (match[1] !== undefined || !BASE64_LINE.test(body.toString('latin1', 0, JUDGED_BYTES)));
}

function encoded(encoding: Encoding, body: Buffer): Transfer {
  return encoding === 'base64' && wasDecoded(body) ? UNENCODED : { encoding, isBinary: false };
}

/** Readers go by the first label or by the last. The body shows which is true, or else the first counts. */
function settle(labels: string[], body: Buffer): Transfer {
  const opening = body.toString('latin1', 0, JUDGED_BYTES);
  const named = encodingsIn(labels.join());
  const isBinary = /binary/i.test(labels[0]);
  if (named.length === 0)
    return { encoding: undefined, isBinary, unknown: labels.find((label) => !NO_ENCODING.test(label)) };
  if (named.length === 1 && labels.every((label) => encodingsIn(label).length > 0)) return encoded(named[0], body);
  const shown = named.filter((encoding) => OPENINGS[encoding].test(opening));
  // Any text may hold what looks like quoted-printable.
  const sure = shown.find((encoding) => encoding !== 'quoted-printable');
  if (sure) return { encoding: sure, isBinary: false };
  const first = encodingsIn(labels[0]).find((encoding) => encoding !== 'base64' || shown.length === 0);
  return { ...(first ? encoded(first, body) : { encoding: undefined, isBinary }), isDisputed: true };
}

/** @param body at least the first `JUDGED_BYTES` of it, or all there is */
export function transferOf(fields: HeaderFields, body: Buffer): Transfer {
  const labels = fields.all(FIELD);
  const isAlone = labels.length === 1 && !LONE_CR.test(fields.text);
  if (isAlone && labels[0] === 'base64') return encoded('base64', body);
  if (isAlone && labels[0] === 'quoted-printable') return encoded('quoted-printable', body);
  for (const label of fields.text.match(LAX_FIELD) ?? []) {
    if (labels.length === 0) labels.push('');
    labels.push(label);
  }
  const isPlain = labels.length === 0 || (labels.length === 1 && (labels[0] === '7bit' || labels[0] === '8bit'));
  return isPlain ? UNENCODED : settle(labels, body);
}

export function decoderFor(encoding: Encoding | undefined): TransferDecoder {
  if (encoding === 'base64') return new Base64Decoder();
  if (encoding === 'quoted-printable') return new QuotedPrintableDecoder();
  return encoding === 'uuencode' ? new UuDecoder() : UNCHANGED;
}
