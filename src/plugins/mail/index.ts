import { ParameterizedValue } from '../../formats/headers/parameters.js';
import { KIB } from '../../io/limits.js';
import { completed, isLabelled } from '../context.js';
import type { ExpanderPlugin } from '../contract.js';
import { usedBoundary } from './delimiters.js';
import { describeMail } from './envelope-reader.js';
import { expandMime } from './mail-reader.js';
import { plainTextsOf } from './plain-texts.js';
import { recognizeMail } from './recognize.js';

/** Set by the build. A page gains more from loading less. */
declare const HAS_SHORTCUTS: boolean;

export const mailPlugin: ExpanderPlugin = {
  name: 'mail',
  types: ['message/rfc822', 'message/global', 'message/news'],
  stableBytes: true,
  recognize: recognizeMail,
  plainTexts: HAS_SHORTCUTS ? plainTextsOf : undefined,
  describe: (source, context) => describeMail(source, completed(context)),
  expand: (source, context) => expandMime(source, completed(context), false),
};

/** A multipart body without a mail around it, as an HTTP upload has. */
export const multipartPlugin: ExpanderPlugin = {
  name: 'multipart',
  types: ['multipart/*'],
  stableBytes: true,
  recognize(contents, clues) {
    const { contentType = '', declaredType } = clues;
    if (!isLabelled(clues) && !declaredType?.startsWith('multipart/')) return undefined;
    const boundary = new ParameterizedValue(contentType).get('boundary')?.bytes;
    const text = contents.toString('latin1');
    const isDelimited = boundary && (text.startsWith(`--${boundary}`) || text.includes(`\n--${boundary}`));
    // A preamble may be longer than what is in view.
    if (boundary && contents.length >= 64 * KIB && clues.isText && !clues.origin?.isInput) return declaredType;
    // Without a boundary, a header block above the delimiters makes it a mail.
    return isDelimited || ((isLabelled(clues) || text.startsWith('--')) && usedBoundary(text))
      ? declaredType
      : undefined;
  },
  expand: (source, context) => expandMime(source, completed(context), true),
};
