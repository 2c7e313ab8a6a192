import { damaged, type ExpandError, faultOf, truncated } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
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
export async function* searchSection(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const inventory = new Inventory(access, context.work);
  const fault = await survey(inventory);
  for (const { start, length, name } of inventory.files()) {
    const error = start + length > access.size ? truncated('the OneNote section') : undefined;
    yield { content: readRange(access, start, length), filename: name, error };
  }
  if (fault) throw fault;
}

/** Gives the reason why something may be missing. Throws if the section is locked, so that no ciphertext is given. */
async function survey(inventory: Inventory): Promise<ExpandError | undefined> {
  const isPackage = (await inventory.read(FORMAT_AT, GUID_BYTES)).toString('hex') === PACKAGE_FORMAT;
  try {
    await (isPackage ? surveyPackageStore(inventory) : surveyRevisionStore(inventory));
    if (inventory.lacksData) throw damaged('the OneNote section shows a file that it does not hold');
    return inventory.fault;
  } catch (error) {
    const fault = faultOf(error);
    if (fault.code === 'ENCRYPTED') throw fault;
    if (!isPackage) await rescueData(inventory);
    return fault;
  }
}
