import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { ParameterizedValue } from '../../formats/headers/parameters.js';
import { JUDGED_BYTES, type Transfer, transferOf } from './transfer-encoding.js';

const ANY_BOUNDARY = /boundary[*\d]{0,8}\s{0,8}=/gi;
/** A value that every reader takes alike: no escapes, comments, encoded words or blanks at its ends. */
const PLAIN_VALUE = /(?:"(?!\s|=\?)[^"\\\r\n]*[^"\\\s]"|(?!=\?)[\w=.+-]+)[ \t]*(?:;|[\r\n]+(?![ \t\n])|$)/y;
/** With any line ends. A doubled CR makes an empty line only where the line above has it too. */
const EMPTY_LINE_AT_END = /(?:(?:^|\n)\r?\n|\r\r\n\r\r\n|(?:^|\r)\r)$/;
/** An empty line that data follows; or a line that may be a field or its end. */
const LATER_START = /\n\r{0,2}\n[ \t]*\S|^\r|^\w+:\/\/|^From |(?:^|\n)[^\n]{1000}/;
/** Lines among the fields that some readers take for content: those under a line of blanks, and base64. */
const DATA_AMONG_FIELDS =
  /\n(?:[ \t]+\r?\n(?![ \t\r\n]|[\w-]+ ?:|$)|(?![\w-]+ ?:|boundary=)[A-Za-z0-9+/=]{24}(?![^\n]{0,200}[.;"]))/;
/** Under base64, anything but digits may as well be a broken field. */
const DIGITS_FIRST = /^(?:[A-Za-z0-9+/=]*\r?\n|[A-Za-z0-9+/=]+$|[A-Za-z0-9+/]{60}|--|$)/;
const QUOTED_DELIMITER = /^(--.*=(3D|\r?$)|=2D)/im;

/** How an entity's body is to be read. */
export interface Reading extends Transfer {
  /** Whether other readers may give other bytes for it, by another encoding or from another start. */
  isDisputed: boolean;
  /** In lower case; empty if none is stated. */
  type: string;
  /** Set for a multipart; empty if none is stated. */
  boundary: string | undefined;
  /** Whether other readers may find another structure in these headers. That matters only if the body has one. */
  isDoubtful: boolean;
}

function boundaryOf(contentType: ParameterizedValue): string | undefined {
  return contentType.value.startsWith('multipart/') ? (contentType.get('boundary')?.bytes.trimEnd() ?? '') : undefined;
}

/** Whether a block names just the boundary that we go by, or none, in a way that leaves no doubt. */
function isBoundaryPlain(text: string, boundary: string | undefined): boolean {
  ANY_BOUNDARY.lastIndex = 0;
  if (!ANY_BOUNDARY.test(text)) return boundary === undefined;
  PLAIN_VALUE.lastIndex = ANY_BOUNDARY.lastIndex;
  return Boolean(boundary) && PLAIN_VALUE.test(text) && !ANY_BOUNDARY.test(text);
}

/** Scripts add their own Content-Type under a default one. The first counts, unless the body opens as a later one says. */
function chooseType(fields: HeaderFields, types: string[], body: Buffer): ParameterizedValue {
  if (types.length < 2 || boundaryOf(fields.contentType) !== undefined) return fields.contentType;
  if (fields.contentType.get('name')) return fields.contentType;
  const last = new ParameterizedValue(types[types.length - 1]);
  const boundary = boundaryOf(last);
  const opening = body.toString('latin1', 0, JUDGED_BYTES).trimStart();
  return boundary && opening.startsWith(`--${boundary}`) ? last : fields.contentType;
}

/** Whether other readers may start the body of a part, whose headers lack their empty line, further down. */
function mayStartLater(body: Buffer, encoding: Transfer['encoding'], isDelimiter: (line: string) => boolean): boolean {
  const opening = body.toString('latin1', 0, JUDGED_BYTES);
  const end = [...opening.matchAll(/(?<=^|\n)--[^\n]*/g)].find(([line]) => isDelimiter(line))?.index;
  return LATER_START.test(opening.slice(0, end)) || (encoding === 'base64' && !DIGITS_FIRST.test(opening));
}

/** @param body at least the first `JUDGED_BYTES` of it, or all there is */
export function readingOf(fields: HeaderFields, body: Buffer, isDelimiter: (line: string) => boolean): Reading {
  const { text } = fields;
  const types = fields.all('content-type');
  const contentType = chooseType(fields, types, body);
  const boundary = boundaryOf(contentType);
  const { encoding: stated, isBinary, unknown, isDisputed: hasTwoEncodings } = transferOf(fields, body);
  // Senders label a multipart as they do its text, and other readers ignore that label.
  const isMislabelled =
    boundary !== undefined &&
    stated === 'quoted-printable' &&
    !QUOTED_DELIMITER.test(body.toString('latin1', 0, JUDGED_BYTES));
  const encoding = isMislabelled ? undefined : stated;
  // Where the empty line is missing, some readers take all up to the next one for headers.
  const isCutOff = !EMPTY_LINE_AT_END.test(text.slice(-6));
  const isDisputed =
    hasTwoEncodings || DATA_AMONG_FIELDS.test(text) || (isCutOff && mayStartLater(body, stated, isDelimiter));
  const isDoubtful = types.length > 1 || isCutOff || !isBoundaryPlain(text, boundary);
  return { type: contentType.value, boundary, encoding, isBinary, unknown, isDisputed, isDoubtful };
}
