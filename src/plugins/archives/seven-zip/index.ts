import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { REPLACES_CONTAINER } from '../../sole-entry.js';
import { inspect } from '../inspect.js';
import { volumesOnFirstUse } from '../split/index.js';
import { FORMATS, formatOf, isNumberedPiece, RAW_DISK, SEVEN_Z, VHD } from './formats.js';
import { hasVhdFooter } from './signatures.js';

/** 7z, rar, cab, lzh, arj, WIM and images of discs and disks, through the optional peer `7z-wasm`; cpio and ar without. */
export const sevenZipPlugin: ExpanderPlugin = {
  name: '7-zip',
  types: [...new Set(FORMATS.map(({ type }) => type))],
  stableBytes: true,
  recognize: (contents, { isText, filename }) =>
    formatOf(contents, isText)?.type ?? (!isText && isNumberedPiece(filename) ? SEVEN_Z.type : undefined),
  async identify(source) {
    if (formatOf(await source.peek(64 * KIB))?.type !== RAW_DISK) return undefined;
    return (await inspect(source, hasVhdFooter)) ? VHD.type : undefined;
  },
  volumes: volumesOnFirstUse(/\.(rar|[rs]\d\d|\d{3,4})$/i, () => import('./volumes.js')),
  expand: onFirstUse(async () => (await import('./expand.js')).expandArchive),
};

/** Unix `compress`, through the same peer. */
export const compressPlugin: ExpanderPlugin = {
  name: 'compress',
  types: ['application/x-compress'],
  ...REPLACES_CONTAINER,
  suffixes: { z: '', taz: '.tar', tz: '.tar' },
  stableBytes: true,
  recognize(contents) {
    // The third byte gives the widest code, of 9 to 16 bits. The first code is a plain byte, so its ninth bit is clear.
    const width = contents[2] & 0x7f;
    const isSound = width >= 9 && width <= 16 && (contents[4] & 1) === 0;
    return hasAt(contents, 0, '\x1f\x9d') && isSound ? 'application/x-compress' : undefined;
  },
  expand: onFirstUse(async () => (await import('./compress.js')).expandCompressed),
};
