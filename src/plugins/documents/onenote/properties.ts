import { Fields, malformed } from './fields.js';

const EMBEDDED_FILE_CONTAINER = 0x20001d9b;
const EMBEDDED_FILE_NAME = 0x1c001d9c;
const SOURCE_FILE_PATH = 0x1c001d9d;
const [BYTES, OBJECT, OBJECTS, ARRAY_OF_SETS, SET] = [0x7, 0x8, 0x9, 0x10, 0x11];
/** What each of the other types takes in the data, by its number. */
const WIDTHS = [undefined, 0, 0, 1, 2, 4, 8, undefined, undefined, undefined, 0, 4, 0, 4];
const HAS_CONTEXTS = 1 << 30;
const LACKS_SPACES = 1 << 31;
const MAX_DEPTH = 16;

/** What a page says of a file that it shows. */
interface FileProperties {
  name: string | undefined;
  /** The object that holds the file: its place among those that this one refers to, and its compact id. */
  container: { index: number; compactId: number } | undefined;
}

/** Reads an `ObjectSpaceObjectPropSet` (MS-ONESTORE, section 2.6.1). */
export function filePropertiesOf(record: Buffer): FileProperties {
  const fields = new Fields(record);
  const idList = (): [header: number, ids: Buffer] => {
    const header = fields.number(4);
    return [header, fields.bytes(4 * (header & 0xffffff))];
  };
  const [header, objectIds] = idList();
  if (!(header & LACKS_SPACES) && idList()[0] & HAS_CONTEXTS) idList();
  const texts = new Map<number, Buffer>();
  let container: FileProperties['container'];
  let objects = 0;

  function readSet(depth: number): void {
    if (depth > MAX_DEPTH) throw malformed('a set of properties');
    const ids = fields.bytes(4 * fields.number(2));
    for (let at = 0; at < ids.length; at += 4) {
      const id = ids.readUInt32LE(at);
      const type = (id >> 26) & 31;
      if (id === EMBEDDED_FILE_CONTAINER && depth === 0 && 4 * objects < objectIds.length)
        container = { index: objects, compactId: objectIds.readUInt32LE(4 * objects) };
      if (type === BYTES) texts.set(depth === 0 ? id : 0, fields.bytes(fields.number(4)));
      else if (type === OBJECT) objects++;
      else if (type === OBJECTS) objects += fields.number(4);
      else if (type === SET) readSet(depth + 1);
      else if (type === ARRAY_OF_SETS) {
        const count = fields.number(4);
        if (count > 0) fields.bytes(4);
        for (let done = 0; done < count; done++) readSet(depth + 1);
      } else {
        const width = WIDTHS[type];
        if (width === undefined) throw malformed('a property');
        fields.bytes(width);
      }
    }
  }

  readSet(0);
  const textOf = (id: number): string | undefined => texts.get(id)?.toString('utf16le').split('\0', 1)[0];
  return { name: textOf(EMBEDDED_FILE_NAME) || textOf(SOURCE_FILE_PATH)?.split(/[\\/]/).at(-1), container };
}
