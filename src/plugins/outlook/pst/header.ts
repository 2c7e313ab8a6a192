// Names and layouts are those of [MS-PST], which leaves out the 4 KiB pages of an OST since Outlook 2013.
import { readUint64 } from '../../../io/bytes.js';
import { damaged, ExpandError, truncated, unsupported } from '../../../io/expand-error.js';
import { checksumOf } from '../stored/values.js';
import { DECODERS, type Decode } from './encodings.js';

export const STORE = 'the Outlook store';
export const HEADER_BYTES = 564;
const PROTECTED_ENCODING = 0x10;

/** Where the three generations of the format differ. */
export type Layout = typeof ANSI;

const ANSI = {
  /** The size of a block id or a file position. */
  wordBytes: 4,
  header: { fileSize: 168, nodes: 184, blocks: 192, encoding: 461 },
  page: { bytes: 512, count: 496, countBytes: 1, entryBytes: 498, level: 499, trailer: 500 },
  block: { alignment: 64, trailerBytes: 12, mayDeflate: false },
  /** Within the trailer of a page or a block. */
  trailer: { checksum: 8, id: 4 },
  /** How many bits of a heap id count the items in one block. */
  heapIndexBits: 11,
};
const UNICODE: Layout = {
  wordBytes: 8,
  header: { fileSize: 184, nodes: 216, blocks: 232, encoding: 513 },
  page: { bytes: 512, count: 488, countBytes: 1, entryBytes: 490, level: 491, trailer: 496 },
  block: { alignment: 64, trailerBytes: 16, mayDeflate: false },
  trailer: { checksum: 4, id: 8 },
  heapIndexBits: 11,
};
const LARGE_PAGES: Layout = {
  ...UNICODE,
  page: { bytes: 4096, count: 4056, countBytes: 2, entryBytes: 4060, level: 4061, trailer: 4072 },
  block: { alignment: 512, trailerBytes: 24, mayDeflate: true },
  heapIndexBits: 14,
};
const LAYOUT_OF_VERSION = new Map([
  [14, ANSI],
  [15, ANSI],
  [21, UNICODE],
  [23, UNICODE],
  [36, LARGE_PAGES],
  [37, LARGE_PAGES],
]);

export function readWord({ wordBytes }: Layout, bytes: Buffer, offset: number): number {
  return wordBytes === 4 ? bytes.readUInt32LE(offset) : readUint64(bytes, offset);
}

export interface Header {
  layout: Layout;
  decode: Decode;
  /** The positions of the top pages of the two B-trees. */
  roots: { nodes: number; blocks: number };
  fileSize: number;
  fault: ExpandError | undefined;
}

function layoutOf(header: Buffer): Layout {
  const version = header.readUInt16LE(10);
  const layout = LAYOUT_OF_VERSION.get(version);
  if (!layout) throw unsupported(`version ${version} of an Outlook store`);
  // Only an OST has large pages, though a PST that may be protected shares a version number with it.
  return version === 37 && header.toString('latin1', 8, 10) === 'SM' ? UNICODE : layout;
}

export function readHeader(header: Buffer): Header {
  if (header.length < HEADER_BYTES) throw truncated(STORE);
  const layout = layoutOf(header);
  const at = layout.header;
  const covers = (length: number, checksum: number): boolean =>
    checksumOf(header.subarray(8, 8 + length)) === header.readUInt32LE(checksum);
  const isSound = covers(471, 4) && (layout === ANSI || covers(516, 524));
  const fault = isSound ? undefined : damaged(`the header of ${STORE} fails its checksum`);
  const encoding = header[at.encoding];
  if (isSound && encoding === PROTECTED_ENCODING)
    throw new ExpandError('ENCRYPTED', `${STORE} is under Windows Information Protection; ask for an unprotected copy`);
  if (!DECODERS[encoding]) throw fault ?? unsupported(`encoding ${encoding} of an Outlook store`);
  // Each root is an id and then a position.
  const rootAt = (offset: number): number => readWord(layout, header, offset + layout.wordBytes);
  return {
    layout,
    decode: DECODERS[encoding],
    roots: { nodes: rootAt(at.nodes), blocks: rootAt(at.blocks) },
    fileSize: readWord(layout, header, at.fileSize),
    fault,
  };
}
