// Every rule on a mail that other programs may read in another way than we do. Each row has a test under its name.
import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { type BodyStart, JUDGED_BYTES, type Transfer } from './transfer.js';

/** With any line ends. A doubled CR makes an empty line only where the line above has it too. */
const EMPTY_LINE_AT_END = /(?:(?:^|\n)\r?\n|\r\r\n\r\r\n|(?:^|\r)\r)$/;
/** An empty line that data follows; or a line that may be a field or its end. */
const LATER_START = /\n\r{0,2}\n[ \t]*\S|^\r|^\w+:\/\/|^From |(?:^|\n)[^\n]{1000}/;
/** Under base64, anything but digits may as well be a broken field. */
const DIGITS_FIRST = /^(?:[A-Za-z0-9+/=]*\r?\n|[A-Za-z0-9+/=]+$|[A-Za-z0-9+/]{60}|--|$)/;
/** A line under a line of blanks, or base64. */
const DATA_AMONG_FIELDS =
  /\n(?:[ \t]+\r?\n(?![ \t\r\n]|[\w-]+ ?:|$)|(?![\w-]+ ?:|boundary=)[A-Za-z0-9+/=]{24}(?![^\n]{0,200}[.;"]))/;
const ANY_BOUNDARY = /boundary[*\d]{0,8}\s{0,8}=/gi;
/** A value that every reader takes alike: no escapes, comments, encoded words or blanks at its ends. */
const PLAIN_VALUE = /(?:"(?!\s|=\?)[^"\\\r\n]*[^"\\\s]"|(?!=\?)[\w=.+-]+)[ \t]*(?:;|[\r\n]+(?![ \t\n])|$)/y;
const NAMES_FILE = /;\s{0,80}(file)?name[*\d]{0,4}=/i;
/** Dashes and a word, with more on that line or an odd break, and then a part's field; or endless blanks after the word. */
const NEAR_DELIMITER = /^--([!-~]+)(?:(?:[^!-~\n][^\n]*)?[\r\n](?:[ \t]{0,4}content-|[\w-]+:)|[ \t]*$)/i;
const PART = /^--.*[\r\n]+content-/im;
/** The field up to the name of its encoding, as the laxest reader takes it: indented, or with a comment. */
const LABEL = String.raw`^[ \t\f\v]{0,8}content-transfer-encoding\s*:\W*(?:\w.{0,200}?)??`;
const FILE_FIELD = new RegExp(String.raw`${LABEL}(base64|quoted|x-uu)|[;\s](file)?name[*\d]*=`, 'im');
const ENCODING_LABEL = new RegExp(`${LABEL}(base64|quoted)`, 'im');
const BINARY_LABEL = new RegExp(`${LABEL}(base64|x-uu)`, 'im');
const ENCODED_LINE = /^[A-Za-z0-9+/]{40}|(=[0-9A-F]{2}){8}/m;
const BASE64_LINES = /^(?:[A-Za-z0-9+/]{60,998}\r?\n){16}|^[A-Za-z0-9+/]{999}/m;
/** Control characters that no text has. NUL and control-Z pad files, and ISO 2022 uses escape and shifts. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const CONTROL = /[\x01-\x08\x10-\x19\x1c-\x1f]/g;
const MOST_CONTROLS = 8;

interface Header {
  fields: HeaderFields;
  /** The one that we go by. */
  boundary: string | undefined;
  transfer: Transfer;
  body: BodyStart & { isDelimiter(line: string): boolean };
}

export interface Base64Findings {
  hasFields: boolean;
  hasStrayPadding: boolean;
  footer: { isData: boolean } | undefined;
  /** Whether other readers may have grouped the digits in another way, which an even end disproves. */
  mayBeRegrouped: boolean;
  isEven: boolean;
  isUrlSafe: boolean | undefined;
  hasUrlDigits: boolean;
  hasStandardDigits: boolean;
}

export interface TextPosition {
  hasAmbiguousStructure: boolean;
  /** It follows a delimiter of a multipart that was closed before. */
  isUnderDelimiter: boolean;
}

/** What the rules of each group look at. A `text` is an opening, and `isLong` says that more than padding follows it. */
interface Subjects {
  part: { fields: HeaderFields; hasAmbiguousBytes: boolean; isBody: boolean; isMultipart: boolean; hasFooter: boolean };
  base64: Base64Findings;
  /** A line that starts with two dashes and is no delimiter, with the start of the next. */
  dashes: { text: string; boundaries: ReadonlyMap<string, unknown> };
  /** Text outside the parts. */
  outside: TextPosition & { text: string; isLong: boolean };
  /** The text of a part with an ambiguous structure, from its first sign of a file. */
  inside: { text: string; isLong: boolean };
}

/** Whether a block lacks its empty line. Some readers then take all up to the next one for fields. */
export function isUnended({ isIrregular, text }: HeaderFields): boolean {
  return isIrregular && !EMPTY_LINE_AT_END.test(text.slice(-6));
}

function mayStartLater({ body, transfer }: Header): boolean {
  const opening = body.peek(JUDGED_BYTES);
  if (transfer.encoding === 'base64' && !DIGITS_FIRST.test(opening)) return true;
  for (const { 0: line, index } of opening.matchAll(/(?<=^|\n)--[^\n]*/g))
    if (body.isDelimiter(line)) return LATER_START.test(opening.slice(0, index));
  return LATER_START.test(opening);
}

/** Whether a block names just the boundary that we go by, or none, in a way that leaves no doubt. */
function isBoundaryPlain({ fields: { text }, boundary }: Header): boolean {
  ANY_BOUNDARY.lastIndex = 0;
  if (!ANY_BOUNDARY.test(text)) return boundary === undefined;
  PLAIN_VALUE.lastIndex = ANY_BOUNDARY.lastIndex;
  return Boolean(boundary) && PLAIN_VALUE.test(text) && !ANY_BOUNDARY.test(text);
}

function holdsFile(text: string): boolean {
  return (PART.test(text) && FILE_FIELD.test(text)) || (ENCODING_LABEL.test(text) && ENCODED_LINE.test(text));
}

/** What a header block leaves open. These flag nothing alone: the rules below ask whether it matters. */
const HEADER_RULES = {
  /** Other readers may give other bytes for the part, by another encoding or from another start. */
  bytes: {
    rivalEncodings: ({ transfer }) => transfer.hasRivals,
    dataAmongFields: ({ fields }) => fields.isIrregular && DATA_AMONG_FIELDS.test(fields.text),
    laterStart: (header) => isUnended(header.fields) && mayStartLater(header),
  },
  /** Other readers may cut its body at other delimiters. */
  structure: {
    rivalTypes: ({ fields }) => fields.isIrregular && fields.all('content-type').length > 1,
    unendedHeader: ({ fields }) => isUnended(fields),
    unclearBoundary: (header) => !isBoundaryPlain(header),
  },
} satisfies Record<string, Record<string, (header: Header) => boolean>>;

/** What is flagged, and in which words. In each group the first rule that applies counts. */
const RULES: { [S in keyof Subjects]: Record<string, { problem: string; applies(seen: Subjects[S]): boolean }> } = {
  part: {
    // Other readers ignore the encoding of a multipart, and would look for its parts in the footer.
    plainTextInEncodedMultipart: {
      problem: 'this multipart is labelled as base64, and goes on in plain text',
      applies: ({ isMultipart, hasFooter }) => isMultipart && hasFooter,
    },
    // Lists add a second label to bodies, whose text is all there in either reading.
    fileWithAmbiguousBytes: {
      problem: 'the headers of the part state two encodings or lack their end, so readers differ on its bytes',
      applies: ({ hasAmbiguousBytes, isBody, fields }) =>
        hasAmbiguousBytes && (!isBody || NAMES_FILE.test(fields.text)),
    },
  },
  base64: {
    strayPadding: {
      problem: 'base64 with stray padding, which readers decode in different ways',
      applies: ({ hasStrayPadding }) => hasStrayPadding,
    },
    fieldsAmidDigits: {
      problem: 'the fields of another part, or other text, amid its base64',
      applies: ({ hasFields }) => hasFields,
    },
    dataInFooter: {
      problem: 'data after the end of its base64, which is left out',
      applies: ({ footer }) => footer?.isData === true,
    },
    strayMarks: {
      problem: 'base64 with stray marks, which readers decode in different ways',
      applies: ({ mayBeRegrouped, isEven }) => mayBeRegrouped && !isEven,
    },
    twoAlphabets: {
      problem: 'base64 in two alphabets, which readers decode in different ways',
      applies: (seen) => seen.isUrlSafe === true && seen.hasUrlDigits && seen.hasStandardDigits,
    },
  },
  dashes: {
    nearDelimiter: {
      problem: 'a part stands under a line that only some readers take for a delimiter',
      applies: ({ text, boundaries }) => boundaries.has(NEAR_DELIMITER.exec(text)?.[1] ?? ''),
    },
  },
  outside: {
    partAfterClosing: {
      problem: 'a part stands after the closing delimiter of its multipart, and is left out',
      applies: ({ text, isUnderDelimiter }) => isUnderDelimiter && /^content-/im.test(text),
    },
    partOutside: {
      problem: 'a part stands outside the delimiters of its multipart, where only some readers see it',
      applies: ({ text, hasAmbiguousStructure }) =>
        holdsFile(text) || (hasAmbiguousStructure && (PART.test(text) || ENCODED_LINE.test(text))),
    },
    dataOutside: {
      problem: 'data stands outside the parts of the mail, and is left out',
      applies: ({ text }) => BASE64_LINES.test(text) || (text.match(CONTROL)?.length ?? 0) > MOST_CONTROLS,
    },
    longTextOutside: {
      problem: 'a long text stands outside the parts of the mail, and is left out',
      applies: ({ isLong }) => isLong,
    },
  },
  inside: {
    filesInOtherReading: {
      problem: 'the headers of a part can be read in two ways, and in one of them it holds files',
      applies: ({ text, isLong }) => isLong || holdsFile(text) || BINARY_LABEL.test(text),
    },
  },
};

const BYTES_RULES = Object.values(HEADER_RULES.bytes);
const STRUCTURE_RULES = Object.values(HEADER_RULES.structure);

export function hasAmbiguousBytes(header: Header): boolean {
  return (header.fields.isIrregular || header.transfer.hasRivals) && BYTES_RULES.some((rule) => rule(header));
}

export function hasAmbiguousStructure(header: Header): boolean {
  return STRUCTURE_RULES.some((rule) => rule(header));
}

/** The problem to flag, if there is one. */
export function ambiguityOf<S extends keyof Subjects>(subject: S, seen: Subjects[S]): string | undefined {
  const rules = RULES[subject];
  for (const name in rules) if (rules[name].applies(seen)) return rules[name].problem;
  return undefined;
}
