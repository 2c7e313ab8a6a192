import { beginsGzip, gunzip, readGzipHeader } from '../../codecs/deflate/gunzip.js';
import { NameDecoder } from '../../codecs/text/name-decoder.js';
import { beginsFrame, beginsSkippableFrame } from '../../codecs/zstd/signature.js';
import { ByteReader } from '../../io/byte-reader.js';
import { hasAt } from '../../io/bytes.js';
import type { Source } from '../../io/source.js';
import { type Context, completed } from '../context.js';
import type { Entry, ExpanderPlugin } from '../contract.js';

type Opened = Omit<Entry, 'content'> & { content: AsyncIterable<Buffer> };

/** The entry comes only once a byte of it has, so that a stream which gives nothing arrives whole. */
export async function* soleEntry(source: Source, open: (reader: ByteReader) => Promise<Opened>): AsyncGenerator<Entry> {
  const input = new ByteReader(source);
  let output: ByteReader | undefined;
  try {
    const entry = await open(input);
    output = new ByteReader(entry.content);
    await output.fill(1);
    yield { ...entry, content: output.stream() };
  } finally {
    await output?.close();
    await input.close();
  }
}

function compressor(
  plugin: Required<Pick<ExpanderPlugin, 'name' | 'types' | 'suffixes' | 'recognize'>>,
  open: (reader: ByteReader, context: Context) => Promise<Opened>,
): ExpanderPlugin {
  return {
    ...plugin,
    compressor: true,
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
    recognize: (contents, { isExpected }) =>
      beginsGzip(contents) && (isExpected || (contents[2] ?? 8) === 8) ? 'application/gzip' : undefined,
  },
  async (reader, { limits, filenameEncoding }) => {
    const { name, modified } = await readGzipHeader(reader, limits);
    const names = new NameDecoder(filenameEncoding);
    return { filename: name && (await names.decodeNext(name)), modified, content: gunzip(reader, limits) };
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
  async (reader) => ({ content: (await import('../../codecs/bzip2/bunzip2.js')).bunzip2(reader) }),
);

export const xzPlugin: ExpanderPlugin = compressor(
  {
    name: 'xz',
    types: ['application/x-xz'],
    suffixes: { xz: '', txz: '.tar' },
    recognize: (contents) => (hasAt(contents, 0, '\xfd7zXZ\0') ? 'application/x-xz' : undefined),
  },
  async (reader, { limits }) => ({ content: (await import('../../codecs/xz/unxz.js')).unxz(reader, limits) }),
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
    recognize: (contents, { isText, isExpected }) =>
      !isText && (isExpected ? contents[0] <= 224 : looksLikeLzma(contents)) ? 'application/x-lzma' : undefined,
  },
  async (reader, { limits }) => ({ content: (await import('../../codecs/xz/lzma.js')).unlzma(reader, limits) }),
);

export const zstdPlugin: ExpanderPlugin = compressor(
  {
    name: 'zstd',
    types: ['application/zstd'],
    suffixes: { zst: '', zstd: '', tzst: '.tar' },
    recognize(contents, { isExpected }) {
      let rest = contents;
      while (rest.length >= 8 && beginsSkippableFrame(rest)) rest = rest.subarray(8 + rest.readUInt32LE(4));
      const mayFollow = beginsSkippableFrame(contents) && (isExpected || rest.length < 8);
      return beginsFrame(rest) || mayFollow ? 'application/zstd' : undefined;
    },
  },
  async (reader, { limits }) => ({ content: (await import('../../codecs/zstd/unzstd.js')).unzstd(reader, limits) }),
);
