import * as codecs from '../../codecs/decompressors.js';
import { beginsSkippableFrame, GZIP, LEGACY_LZ4, LZ4, XZ, ZSTD } from '../../codecs/magic-numbers.js';
import { nameDecoderFor } from '../../formats/name-evidence.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { hasAt } from '../../io/bytes.js';
import { type Context, completed, isLabelled } from '../context.js';
import type { ExpanderPlugin } from '../contract.js';
import { REPLACES_CONTAINER, type StreamedEntry, soleEntry } from '../sole-entry.js';

function compressor(
  plugin: Required<Pick<ExpanderPlugin, 'name' | 'types' | 'suffixes' | 'recognize'>>,
  open: (reader: ByteReader, context: Context) => Promise<StreamedEntry>,
): ExpanderPlugin {
  return {
    ...plugin,
    ...REPLACES_CONTAINER,
    stableBytes: true,
    expand: (source, context) => soleEntry(source, (reader) => open(reader, completed(context))),
  };
}

export const gzipPlugin: ExpanderPlugin = compressor(
  {
    name: 'gzip',
    types: ['application/gzip'],
    suffixes: { gz: '', gzip: '', z: '', tgz: '.tar', taz: '.tar', svgz: '.svg', emz: '.emf', wmz: '.wmf' },
    // Two bytes alone would match one binary file in 65,536.
    recognize: (contents, clues) =>
      hasAt(contents, 0, GZIP) && (isLabelled(clues) || (contents[2] ?? 8) === 8) ? 'application/gzip' : undefined,
  },
  async (reader, context) => {
    const { gunzip, readGzipHeader } = await codecs.gzipCodec();
    const header = await readGzipHeader(reader, context.limits);
    const { name, modified } = header;
    const filename = name && (await nameDecoderFor(context, 'ansi').decodeNext(name));
    return { filename, modified, content: gunzip(reader, context, header) };
  },
);

export const bzip2Plugin: ExpanderPlugin = compressor(
  {
    name: 'bzip2',
    types: ['application/x-bzip2'],
    suffixes: { bz2: '', bz: '', bzip2: '', boz: '', tbz2: '.tar', tbz: '.tar', tb2: '.tar' },
    recognize(contents, { isText }) {
      if (!hasAt(contents, 0, 'BZh')) return undefined;
      // The first 14 bytes can all be printable, so a stream cut that short looks like text.
      const isStump = contents.length <= 14 && '1AY&SY'.startsWith(contents.toString('latin1', 4, 10));
      return !isText || isStump ? 'application/x-bzip2' : undefined;
    },
  },
  async (reader, { work }) => ({ content: (await codecs.bzip2Codec()).bunzip2(reader, work) }),
);

export const xzPlugin: ExpanderPlugin = compressor(
  {
    name: 'xz',
    types: ['application/x-xz'],
    suffixes: { xz: '', txz: '.tar' },
    recognize: (contents) => (hasAt(contents, 0, XZ) ? 'application/x-xz' : undefined),
  },
  async (reader, context) => ({ content: (await codecs.xzCodec()).unxz(reader, context) }),
);

/** The format has no signature, but encoders agree on the shape of its header. */
function looksLikeLzma(contents: Buffer): boolean {
  if (contents.length < 18 || contents[0] > 224 || contents[13] !== 0) return false;
  const dictionary = contents.readUInt32LE(1);
  const isRound = dictionary >= 4096 && /^11?0*$/.test(dictionary.toString(2));
  const size = contents.readBigInt64LE(5);
  return isRound && (size === -1n || (contents[0] === 0x5d && size > 0n && size < 1n << 38n));
}

export const lzmaPlugin: ExpanderPlugin = compressor(
  {
    name: 'lzma',
    types: ['application/x-lzma'],
    suffixes: { lzma: '', tlz: '.tar' },
    recognize: (contents, clues) =>
      !clues.isText && (isLabelled(clues) ? contents[0] <= 224 : looksLikeLzma(contents))
        ? 'application/x-lzma'
        : undefined,
  },
  async (reader, context) => ({ content: (await codecs.lzmaCodec()).unlzma(reader, context) }),
);

export const lzipPlugin: ExpanderPlugin = compressor(
  {
    name: 'lzip',
    types: ['application/x-lzip'],
    suffixes: { lz: '', lzip: '', tlz: '.tar' },
    // The version is a control character, which text that starts with these letters would not have.
    recognize: (contents) => (hasAt(contents, 0, 'LZIP') && contents[4] < 8 ? 'application/x-lzip' : undefined),
  },
  async (reader, context) => ({ content: (await codecs.lzipCodec()).unlzip(reader, context) }),
);

/** What follows the skippable frames, which zstd and LZ4 share. */
function pastSkippableFrames(contents: Buffer): Buffer {
  let rest = contents;
  while (rest.length >= 8 && beginsSkippableFrame(rest)) rest = rest.subarray(8 + rest.readUInt32LE(4));
  return rest;
}

export const lz4Plugin: ExpanderPlugin = compressor(
  {
    name: 'lz4',
    types: ['application/x-lz4'],
    suffixes: { lz4: '', tlz4: '.tar' },
    recognize(contents, clues) {
      const rest = pastSkippableFrames(contents);
      const mayFollow =
        rest !== contents && rest.length < 8 && (isLabelled(clues) || /lz4$/i.test(clues.filename ?? ''));
      return hasAt(rest, 0, LZ4) || hasAt(rest, 0, LEGACY_LZ4) || mayFollow ? 'application/x-lz4' : undefined;
    },
  },
  async (reader, context) => ({ content: (await codecs.lz4Codec()).unlz4(reader, context) }),
);

export const zstdPlugin: ExpanderPlugin = compressor(
  {
    name: 'zstd',
    types: ['application/zstd'],
    suffixes: { zst: '', zstd: '', tzst: '.tar' },
    recognize(contents, clues) {
      const rest = pastSkippableFrames(contents);
      const mayFollow = beginsSkippableFrame(contents) && (isLabelled(clues) || rest.length < 8);
      return hasAt(rest, 0, ZSTD) || mayFollow ? 'application/zstd' : undefined;
    },
  },
  async (reader, context) => ({ content: (await codecs.zstdCodec()).unzstd(reader, context) }),
);
