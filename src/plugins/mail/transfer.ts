import { LOOKAHEAD_BYTES } from '../../codecs/transfer/transfer-decoder.js';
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

/** The first `JUDGED_BYTES` of a body, or all there is. */
export interface BodyStart {
  peek(length: number): string;
}

export interface Transfer {
  readonly encoding: Encoding | undefined;
  readonly isBinary: boolean;
  /** The label, if it names no encoding that is known. */
  readonly unknown: string | undefined;
  /** The labels disagree, and the body does not settle it. */
  readonly hasRivals: boolean;
}

function transfer(encoding?: Encoding, isBinary = false, unknown?: string, hasRivals = false): Transfer {
  return { encoding, isBinary, unknown, hasRivals };
}

function encodingsIn(label: string): Encoding[] {
  return NAMES.filter(([, name]) => name.test(label)).map(([encoding]) => encoding);
}

function unlessDecoded(encoding: Encoding, body: BodyStart): Encoding | undefined {
  const match = encoding === 'base64' && NOT_BASE64.exec(body.peek(LOOKAHEAD_BYTES));
  return match && (match[1] !== undefined || !BASE64_LINE.test(body.peek(JUDGED_BYTES))) ? undefined : encoding;
}

/** Readers go by the first label or by the last. The body shows which is true, or else the first counts. */
function settle(labels: readonly string[], body: BodyStart): Transfer {
  const named = encodingsIn(labels.join());
  const isBinary = /binary/i.test(labels[0]);
  if (named.length === 0)
    return transfer(
      undefined,
      isBinary,
      labels.find((label) => !NO_ENCODING.test(label)),
    );
  if (named.length === 1 && labels.every((label) => encodingsIn(label).length > 0))
    return transfer(unlessDecoded(named[0], body));
  const shown = named.filter((encoding) => OPENINGS[encoding].test(body.peek(JUDGED_BYTES)));
  // Any text may hold what looks like quoted-printable.
  const sure = shown.find((encoding) => encoding !== 'quoted-printable');
  if (sure) return transfer(sure);
  const first = encodingsIn(labels[0]).find((encoding) => encoding !== 'base64' || shown.length === 0);
  return transfer(first && unlessDecoded(first, body), isBinary && !first, undefined, true);
}

export function transferOf(fields: HeaderFields, body: BodyStart): Transfer {
  const labels = fields.all(FIELD);
  const only = labels.length === 1 ? labels[0] : '';
  if ((only === 'base64' || only === 'quoted-printable') && !LONE_CR.test(fields.text))
    return transfer(unlessDecoded(only, body));
  const lax = fields.text.match(LAX_FIELD);
  if (lax) return settle((labels.length > 0 ? labels : ['']).concat(lax), body);
  return labels.length === 0 || only === '7bit' || only === '8bit' ? transfer() : settle(labels, body);
}
