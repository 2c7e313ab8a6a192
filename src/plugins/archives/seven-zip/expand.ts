import { damaged, splitVolume } from '../../../io/expand-error.js';
import { lazy } from '../../../io/lazy.js';
import { KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { formatOf, isNumberedPiece, RAW_DISK, VHD } from './formats.js';
import { hasVhdFooter, statedSizeOf7z } from './signatures.js';

const cpio = lazy(() => import('../cpio/cpio-reader.js'));
const ar = lazy(() => import('../ar/ar-reader.js'));
const throughPeer = lazy(() => import('./archive.js'));

export async function* expandArchive(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const start = await access.read(0, 64 * KIB);
    let format = formatOf(start);
    if (isNumberedPiece(context.part?.filename) && !(statedSizeOf7z(start) <= access.size)) throw splitVolume('7z');
    if (!format) throw damaged('the archive lacks its signature');
    if (format.type === RAW_DISK && (await hasVhdFooter(access))) format = VHD;
    // 7-Zip drops ordinary members of these two without a word.
    if (format.name === 'cpio') yield* (await cpio()).expandCpio(access, context);
    else if (format.name === 'ar') yield* (await ar()).expandAr(access, context);
    else yield* (await throughPeer()).expandWithSevenZip({ format, volumes: [access] }, context);
  } finally {
    await access.close();
  }
}
