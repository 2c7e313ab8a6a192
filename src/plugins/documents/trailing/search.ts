import { findMark } from '../../../formats/zip/rescue.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { FORMATS, spendOnSignature } from './archives.js';
import { ownershipIn } from './ownership.js';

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
