import { hasAt } from '../../../io/bytes.js';
import { lazy } from '../../../io/lazy.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { type Context, completed, isLabelled } from '../../context.js';
import type { Clues, Entry, ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';
import { APPLE_DOUBLE, APPLE_SINGLE, hasDataFork, isBinHex, isMacBinary, isUuencoded } from './recognize.js';

type Reader = (access: RandomAccess, context: Context) => AsyncIterable<Entry>;

interface Encoding extends Pick<ExpanderPlugin, 'name' | 'suffixes' | 'opens'> {
  type: string;
  matches(contents: Buffer, clues: Clues): boolean;
  load(): Reader | Promise<Reader>;
}

const ENCODINGS: Encoding[] = [
  {
    name: 'applesingle',
    type: 'application/applefile',
    suffixes: { as: '' },
    // AppleDouble has the same type. Its `._` sidecar has its file's name, and none of its content.
    opens: hasDataFork,
    matches: (contents, clues) =>
      isLabelled(clues) || hasAt(contents, 0, APPLE_SINGLE) || hasAt(contents, 0, APPLE_DOUBLE),
    load: lazy(async () => (await import('./applesingle.js')).expandAppleSingle),
  },
  {
    name: 'macbinary',
    type: 'application/x-macbinary',
    suffixes: { bin: '' },
    matches: isMacBinary,
    load: lazy(async () => (await import('./macbinary.js')).expandMacBinary),
  },
  {
    name: 'binhex',
    type: 'application/mac-binhex40',
    suffixes: { hqx: '' },
    matches: isBinHex,
    load: lazy(async () => (await import('./binhex.js')).expandBinHex),
  },
  {
    name: 'uuencode',
    type: 'text/x-uuencode',
    suffixes: { uu: '', uue: '' },
    matches: isUuencoded,
    load: lazy(async () => (await import('./uuencoded.js')).expandUuencoded),
  },
];

/** Wrappings that take a file through mail. The file comes out in the wrapping's place, under its stored name. */
export const encodingPlugins = ENCODINGS.map(
  ({ type, matches, load, ...rest }): ExpanderPlugin => ({
    ...rest,
    types: [type],
    ...REPLACES_CONTAINER,
    stableBytes: true,
    recognize: (contents, clues) => (matches(contents, clues) ? type : undefined),
    async *expand(source, context) {
      const expand = await load();
      const access = await source.seekable();
      try {
        yield* expand(access, completed(context));
      } finally {
        await access.close();
      }
    },
  }),
);
