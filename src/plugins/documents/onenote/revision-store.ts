import { readUint64 } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { GUID_BYTES, lockedSection, malformed, storedGuid } from './fields.js';
import { fileNodes } from './file-nodes.js';
import { EMBEDDED_FILE_NODE, type Extent, type Inventory } from './inventory.js';
import { filePropertiesOf } from './properties.js';

const HEADER_BYTES = 1024;
/** The ids of the nodes that matter here (MS-ONESTORE, section 2.4.3). */
const [ID_TABLE_START, ID_TABLE_ENTRY, ENCRYPTION_KEY, DATA_REFERENCE] = [0x022, 0x024, 0x07c, 0x094];
const OBJECT_DECLARATIONS = [0x0a4, 0x0a5, 0x0c4, 0x0c5];
/** The two that declare a container. Its count of references has one byte or four. */
const [SHORT_CONTAINER, LONG_CONTAINER] = [0x072, 0x073];
const IN_THIS_FILE = '<ifndf>';
/** Stored bytes follow this GUID, their length, and twelve unused bytes (section 2.6.13). */
const DATA_MARK = Buffer.from(storedGuid('BDE316E7-2665-4511-A4C4-8D4D0B7A9EAC'), 'hex');
const DATA_HEAD_BYTES = 36;
const SEARCH_BYTES = 64 * KIB;

/** Reads a section as desktop OneNote writes it. */
export async function surveyRevisionStore(inventory: Inventory): Promise<void> {
  const guids = new Map<number, string>();
  let mostGuids = 0;
  /** A compact id is a number, and the index of a GUID in the table before it. */
  const idOf = (compactId: number): string => `${guids.get(compactId >>> 8)} ${compactId & 0xff}`;
  for await (const { id, target, fields } of fileNodes(inventory, await inventory.read(0, HEADER_BYTES))) {
    if (id === ENCRYPTION_KEY) throw lockedSection();
    if (id === ID_TABLE_START) guids.clear();
    else if (id === ID_TABLE_ENTRY) {
      guids.set(fields.number(4), fields.guid());
      if (guids.size > mostGuids) inventory.keep();
      mostGuids = Math.max(mostGuids, guids.size);
    } else if (id === DATA_REFERENCE && target.length > 0) {
      const extent = dataAt(await inventory.read(target.start, DATA_HEAD_BYTES), target.start);
      if (!extent || extent.length > target.length - DATA_HEAD_BYTES) throw malformed('the head of a file');
      inventory.addData(fields.guid(), extent);
    } else if (id === SHORT_CONTAINER || id === LONG_CONTAINER) {
      const [objectId, kind] = [idOf(fields.number(4)), fields.number(4)];
      fields.bytes(id === SHORT_CONTAINER ? 1 : 4);
      const location = fields.bytes(2 * fields.number(4)).toString('utf16le');
      if (location.startsWith(IN_THIS_FILE))
        inventory.addContainer(objectId, kind, storedGuid(location.slice(IN_THIS_FILE.length)));
    } else if (OBJECT_DECLARATIONS.includes(id)) {
      const [, kind] = [fields.number(4), fields.number(4)];
      if (kind !== EMBEDDED_FILE_NODE) continue;
      await inventory.attempt(async () => {
        const { name, container } = filePropertiesOf((await inventory.fieldsOf(target)).record);
        if (container) inventory.addName(idOf(container.compactId), name);
      });
    }
  }
}

/** Finds stored bytes by their mark, when the lists that lead to them are damaged. */
export async function rescueData(inventory: Inventory): Promise<void> {
  const { access } = inventory;
  for (let start = 0; start < access.size; ) {
    const window = await access.read(start, SEARCH_BYTES + DATA_HEAD_BYTES);
    const found = window.indexOf(DATA_MARK);
    const extent = found >= 0 && found < SEARCH_BYTES && dataAt(window.subarray(found), start + found);
    if (extent) inventory.addData(`found at ${extent.start}`, extent);
    start = extent ? extent.start + extent.length : start + SEARCH_BYTES;
    if (overdue()) await breathe();
  }
}

function dataAt(head: Buffer, offset: number): Extent | undefined {
  if (head.length < DATA_HEAD_BYTES || !DATA_MARK.equals(head.subarray(0, GUID_BYTES))) return undefined;
  return { start: offset + DATA_HEAD_BYTES, length: readUint64(head, GUID_BYTES) };
}
