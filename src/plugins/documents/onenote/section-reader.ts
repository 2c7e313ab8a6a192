import { damaged, type ExpandError, isFault, truncated } from '../../../io/expand-error.js';
import { readRange } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { GUID_BYTES, storedGuid } from './fields.js';
import { Inventory } from './inventory.js';
import { surveyPackageStore } from './package-store.js';
import { rescueData, surveyRevisionStore } from './revision-store.js';

const FORMAT_AT = 48;
const PACKAGE_FORMAT = storedGuid('638DE92F-A6D4-4BC1-9A36-B3FC2511A5B7');

/**
 * Gives every file that a section stores, also one that only an earlier version of a page shows. Skipped: pictures,
 * icons and printouts, and files that OneNote keeps in a folder beside the section.
 */
export async function* expandSection(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const inventory = new Inventory(access, context.work);
    const fault = await survey(inventory);
    for (const { start, length, name } of inventory.files()) {
      const error = start + length > access.size ? truncated('the OneNote section') : undefined;
      yield { content: readRange(access, start, length), filename: name, error };
    }
    if (fault) throw fault;
  } finally {
    await access.close();
  }
}

/** Gives the reason why something may be missing. Throws if the section is locked, so that no ciphertext is given. */
async function survey(inventory: Inventory): Promise<ExpandError | undefined> {
  const isPackage = (await inventory.read(FORMAT_AT, GUID_BYTES)).toString('hex') === PACKAGE_FORMAT;
  try {
    await (isPackage ? surveyPackageStore(inventory) : surveyRevisionStore(inventory));
    if (inventory.lacksData) throw damaged('the OneNote section shows a file that it does not hold');
    return inventory.fault;
  } catch (error) {
    if (!isFault(error) || error.code === 'ENCRYPTED') throw error;
    if (!isPackage) await rescueData(inventory);
    return error;
  }
}
