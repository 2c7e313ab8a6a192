import { unsupported } from '../../../io/expand-error.js';
import { Fields, lockedSection, malformed, storedGuid } from './fields.js';
import { EMBEDDED_FILE_NODE, type Extent, type Inventory } from './inventory.js';
import { filePropertiesOf } from './properties.js';

const HEADER_BYTES = 68;
/** The types of the records that matter here (MS-FSSHTTPB, section 2.2.1.5). */
const [ELEMENT, BLOB, EXCLUDED_DATA, BLOB_DECLARATION, ROOT_DECLARATION] = [0x01, 0x02, 0x03, 0x05, 0x0a];
const [OBJECT_DATA, OBJECT_DECLARATION, BLOB_REFERENCE, FRAGMENT, PACKAGE] = [0x16, 0x18, 0x1c, 0x6a, 0x7a];
/** An object is stored in up to three parts (MS-ONESTORE, section 2.7.6). */
const [PROPERTIES_PART, KIND_PART] = [1, 4];
const ENCRYPTION_KEY_ROOT = `${storedGuid('4A3717F8-1C14-49E7-9526-81D942DE1741')} 3`;
const LONG_LENGTH = 0x7fff;
const LONGEST_NUMBER_BYTES = 9;

interface StoredRecord extends Extent {
  type: number;
}

interface Declaration {
  objectId: string;
  part?: number;
  blobId?: string;
}

/** Records nest, but each head gives only the length of its own fields, so they can be read as a flat list. */
async function* records(inventory: Inventory): AsyncGenerator<StoredRecord> {
  for (let at = HEADER_BYTES; ; ) {
    const first = (await inventory.read(at, 1))[0];
    const [isEnd, isWide] = [first & 1, first & 2];
    const headBytes = (isEnd ? 1 : 2) * (isWide ? 2 : 1);
    const bits = new Fields(await inventory.read(at, headBytes)).number(headBytes);
    at += headBytes;
    if (isEnd && bits >> 2 === PACKAGE) return;
    if (isEnd) continue;
    const type = (bits >> 3) & (isWide ? 0x3fff : 0x3f);
    let length = bits >>> (isWide ? 17 : 9);
    if (type === 0) throw malformed('a record');
    if (length === LONG_LENGTH) {
      const fields = new Fields(await inventory.read(at, LONGEST_NUMBER_BYTES));
      length = fields.compactNumber();
      at += fields.at;
    }
    yield { type, start: at, length };
    at += length;
  }
}

/** Reads a section as OneDrive and SharePoint hand it out (MS-ONESTORE, section 2.8). */
export async function surveyPackageStore(inventory: Inventory): Promise<void> {
  let elementId = '';
  let group = new ObjectGroup();
  let mostDeclared = 0;
  for await (const record of records(inventory)) {
    const { type, start, length } = record;
    if (type === FRAGMENT) throw unsupported('a OneNote section that is stored in fragments');
    if (type === ROOT_DECLARATION && (await inventory.fieldsOf(record)).extendedGuid() === ENCRYPTION_KEY_ROOT)
      throw lockedSection();
    if (type === ELEMENT) {
      await inventory.attempt(() => group.report(inventory));
      group = new ObjectGroup();
      elementId = (await inventory.fieldsOf(record)).extendedGuid();
    } else if (type === BLOB) {
      const fields = await inventory.fieldsOf(record, LONGEST_NUMBER_BYTES);
      if (fields.compactNumber() !== length - fields.at) throw malformed('the head of a file');
      inventory.addData(elementId, { start: start + fields.at, length: length - fields.at });
    } else if (type === OBJECT_DECLARATION || type === BLOB_DECLARATION) {
      const fields = await inventory.fieldsOf(record);
      const objectId = fields.extendedGuid();
      const detail = type === BLOB_DECLARATION ? { blobId: fields.extendedGuid() } : { part: fields.compactNumber() };
      if (group.declarations.push({ objectId, ...detail }) > mostDeclared) inventory.keep();
      mostDeclared = Math.max(mostDeclared, group.declarations.length);
    } else if ([OBJECT_DATA, EXCLUDED_DATA, BLOB_REFERENCE].includes(type)) {
      if (group.data.push(record) > group.declarations.length) throw malformed('a group of objects');
    }
  }
  await inventory.attempt(() => group.report(inventory));
}

/** Declares its objects, and then gives their data in the same order. */
class ObjectGroup {
  readonly declarations: Declaration[] = [];
  readonly data: StoredRecord[] = [];

  async report(inventory: Inventory): Promise<void> {
    const kinds = new Map<string, number>();
    for (const [index, { objectId, part }] of this.declarations.entries()) {
      if (part !== KIND_PART || this.data[index]?.type !== OBJECT_DATA) continue;
      kinds.set(objectId, new Fields(objectDataOf(await inventory.fieldsOf(this.data[index])).bytes).number(4));
    }
    for (const [index, { objectId, part, blobId }] of this.declarations.entries()) {
      const kind = kinds.get(objectId) ?? 0;
      if (blobId) inventory.addContainer(objectId, kind, blobId);
      if (part !== PROPERTIES_PART || kind !== EMBEDDED_FILE_NODE || this.data[index]?.type !== OBJECT_DATA) continue;
      const { references, bytes } = objectDataOf(await inventory.fieldsOf(this.data[index]));
      const { name, container } = filePropertiesOf(bytes);
      if (container) inventory.addName(references[container.index], name);
    }
  }
}

function objectDataOf(fields: Fields): { references: string[]; bytes: Buffer } {
  const references: string[] = [];
  for (let left = fields.compactNumber(); left > 0; left--) references.push(fields.extendedGuid());
  // Each cell that it refers to has two ids.
  for (let left = 2 * fields.compactNumber(); left > 0; left--) fields.extendedGuid();
  return { references, bytes: fields.bytes(fields.compactNumber()) };
}
