import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { FORMATS, isNumberedPiece } from './formats.js';

/** 7z, rar, cab, iso, cpio and ar, through the optional peer `7z-wasm`. */
export const sevenZipPlugin: ExpanderPlugin = {
  name: '7-zip',
  types: [...new Set(FORMATS.map(({ type }) => type))],
  stableBytes: true,
  recognize(contents, { isText, filename }) {
    for (const format of FORMATS) if (format.matches(contents, isText)) return format.type;
    return !isText && isNumberedPiece(filename) ? FORMATS[0].type : undefined;
  },
  expand: onFirstUse(async () => (await import('./archive.js')).expandWithSevenZip),
};
