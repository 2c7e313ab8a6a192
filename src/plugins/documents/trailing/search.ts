import { CABINET } from '../../../codecs/magic-numbers.js';
import { findMark } from '../../../formats/zip/rescue.js';
import { hasAt } from '../../../io/bytes.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { FORMATS, spendOnSignature } from './archives.js';

// Some formats keep archives of their own, often in pieces. Those are for a reader of that format to find.

/** Compound files, OneNote, SQLite, and packages in ar, cab or xar. */
const HOLDERS = ['\xd0\xcf\x11\xe0', '\xe4\x52\x5c\x7b', 'SQLite format 3', '!<arch>\n', CABINET, 'xar!'];
const STREAM_END = Buffer.from('endstream');
const LINE_END_BYTES = 2;

/** Whether the archive between two positions is a part of the file around it. */
type IsOwn = (start: number, end: number | undefined) => Promise<boolean>;

async function endsFile(access: RandomAccess, end = 0): Promise<boolean> {
  const left = access.size - end;
  return left >= 0 && left <= LINE_END_BYTES && /^[\r\n]*$/.test((await access.read(end, left)).toString('latin1'));
}

function ownershipInPdf(access: RandomAccess): IsOwn {
  let streamEnd = 0;
  return async (start, end) => {
    if (streamEnd < start) streamEnd = (await findMark(access, STREAM_END, start, access.size)) ?? access.size;
    if (streamEnd === access.size || (await endsFile(access, end))) return false;
    // The stream may be that of another PDF, which the archive holds.
    const length = Math.min(start, 32);
    return !/%%EOF[\0\s]*$/.test((await access.read(start - length, length)).toString('latin1'));
  };
}

async function ownershipIn(access: RandomAccess, type: string | undefined): Promise<IsOwn> {
  if (type === 'application/pdf') return ownershipInPdf(access);
  const opening = await access.read(0, 16);
  const isHolder = HOLDERS.some((signature) => hasAt(opening, 0, signature));
  return async (_, end) => isHolder && !(await endsFile(access, end));
}

/** Each archive as a file, which the engine opens as it would any other. */
export async function* searchForArchives(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const isOwn = await ownershipIn(access, context.part?.type);
  const searches = FORMATS.map(({ signature, examinerFor }) => ({
    mark: Buffer.from(signature, 'latin1'),
    examine: examinerFor(access, context.work),
    at: 0,
  }));
  for (let from = 1; ; ) {
    for (const search of searches)
      if (search.at < from) search.at = (await findMark(access, search.mark, from, access.size)) ?? access.size;
    const { at: start, examine } = searches.reduce((first, each) => (each.at < first.at ? each : first));
    if (start >= access.size) return;
    spendOnSignature(context.work);
    const found = await examine(start);
    from = start + 1;
    if (!found || (await isOwn(start, found.statedEnd))) continue;
    from = found.statedEnd ?? (await found.findEnd?.()) ?? access.size;
    yield { content: readRange(access, start, from - start) };
  }
}
