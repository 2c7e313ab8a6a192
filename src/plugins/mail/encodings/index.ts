import { hasAt } from '../../../io/bytes.js';
import { isLabelled, onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';
import { APPLE_DOUBLE, APPLE_SINGLE, hasDataFork, isBinHex, isMacBinary, isUuencoded } from './recognize.js';

/** A file in a wrapping that took it through mail. It comes out in the wrapping's place, under the name that is stored. */
function encoding(
  name: string,
  type: string,
  rest: Pick<ExpanderPlugin, 'suffixes' | 'opens' | 'expand'>,
  shows: (...seen: Parameters<typeof isBinHex>) => boolean,
): ExpanderPlugin {
  return {
    name,
    types: [type],
    ...REPLACES_CONTAINER,
    stableBytes: true,
    recognize: (contents, clues) => (shows(contents, clues) ? type : undefined),
    ...rest,
  };
}

export const encodingPlugins: ExpanderPlugin[] = [
  encoding(
    'applesingle',
    'application/applefile',
    {
      suffixes: { as: '' },
      // AppleDouble has the same type. Its `._` sidecar has its file's name, and none of its content.
      opens: hasDataFork,
      expand: onFirstUse(async () => (await import('./applesingle.js')).expandAppleSingle),
    },
    (contents, clues) => isLabelled(clues) || hasAt(contents, 0, APPLE_SINGLE) || hasAt(contents, 0, APPLE_DOUBLE),
  ),
  encoding(
    'macbinary',
    'application/x-macbinary',
    { suffixes: { bin: '' }, expand: onFirstUse(async () => (await import('./macbinary.js')).expandMacBinary) },
    isMacBinary,
  ),
  encoding(
    'binhex',
    'application/mac-binhex40',
    { suffixes: { hqx: '' }, expand: onFirstUse(async () => (await import('./binhex.js')).expandBinHex) },
    isBinHex,
  ),
  encoding(
    'uuencode',
    'text/x-uuencode',
    { suffixes: { uu: '', uue: '' }, expand: onFirstUse(async () => (await import('./uuencoded.js')).expandUuencoded) },
    isUuencoded,
  ),
];
