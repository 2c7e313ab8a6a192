import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { ParameterizedValue } from '../../formats/headers/parameters.js';
import { hasAmbiguousBytes, hasAmbiguousStructure } from './ambiguities.js';
import { type BodyStart, JUDGED_BYTES, type Transfer, transferOf } from './transfer.js';

const QUOTED_DELIMITER = /^(--.*=(3D|\r?$)|=2D)/im;

/** How an entity's body is to be read. */
export interface Reading extends Omit<Transfer, 'hasRivals'> {
  /** In lower case; empty if none is stated. */
  type: string;
  /** Set for a multipart; empty if none is stated. */
  boundary: string | undefined;
  hasAmbiguousBytes: boolean;
  hasAmbiguousStructure: boolean;
}

function boundaryOf(contentType: ParameterizedValue): string | undefined {
  return contentType.value.startsWith('multipart/') ? (contentType.get('boundary')?.bytes.trimEnd() ?? '') : undefined;
}

/** Scripts add their own Content-Type under a default one. The first counts, unless the body opens as the last says. */
function chooseType(fields: HeaderFields, body: BodyStart): ParameterizedValue {
  const first = fields.contentType;
  const types = fields.all('content-type');
  if (types.length < 2 || boundaryOf(first) !== undefined || first.get('name')) return first;
  const last = new ParameterizedValue(types[types.length - 1]);
  const boundary = boundaryOf(last);
  return boundary && body.peek(JUDGED_BYTES).trimStart().startsWith(`--${boundary}`) ? last : first;
}

export function readingOf(fields: HeaderFields, body: BodyStart & { isDelimiter(line: string): boolean }): Reading {
  const contentType = fields.isIrregular ? chooseType(fields, body) : fields.contentType;
  const boundary = boundaryOf(contentType);
  const transfer = transferOf(fields, body);
  // Senders label a multipart as they do its text, and other readers ignore that label.
  const isMislabelled =
    boundary !== undefined &&
    transfer.encoding === 'quoted-printable' &&
    !QUOTED_DELIMITER.test(body.peek(JUDGED_BYTES));
  const header = { fields, boundary, transfer, body };
  return {
    type: contentType.value,
    boundary,
    encoding: isMislabelled ? undefined : transfer.encoding,
    isBinary: transfer.isBinary,
    unknown: transfer.unknown,
    hasAmbiguousBytes: hasAmbiguousBytes(header),
    hasAmbiguousStructure: hasAmbiguousStructure(header),
  };
}
