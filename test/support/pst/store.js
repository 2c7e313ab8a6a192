// A writer for Outlook's stores ([MS-PST], section 2.4). Messages have the shape that `msg` in outlook.js takes.
import { concat, fields, latin1 } from '../build.js';
import { binary, integer } from '../outlook.js';
import { StoreFile } from './file.js';
import { propertyNode, tableNode } from './heap.js';

const ROOT_FOLDER = 0x122;
export const TOP_FOLDER = 0x8022;
const STORE_KEY = Buffer.alloc(16, 7);

class StoreWriter {
  #lastIndex = 0x401;

  constructor(file) {
    this.file = file;
  }

  /** A store's strings have no terminator, and an ANSI store has no Unicode ones. */
  #stored(properties) {
    return properties.map(([tag, [type, bytes]]) => {
      if (type === 0x1e) return [tag, [type, bytes.subarray(0, -1)]];
      return type === 0x1f ? [tag, this.text(bytes.toString('utf16le').slice(0, -1))] : [tag, [type, bytes]];
    });
  }

  text(text) {
    return this.file.format === 'ansi' ? [0x1e, latin1(text)] : [0x1f, Buffer.from(text, 'utf16le')];
  }

  #newId(kind) {
    return ++this.#lastIndex * 32 + kind;
  }

  /** `object` is the compound file of an OLE object. `embedded` may also be a function that gives a node. */
  #attachment({ properties = [], embedded, object }) {
    const own = this.#stored(properties);
    const id = this.#newId(5);
    if (!embedded && !object) {
      const method = own.some(([tag]) => tag === 0x3705) ? [] : [[0x3705, integer(1)]];
      return { id, ...propertyNode(this.file, [...own, ...method]) };
    }
    const inner = { id: this.#newId(object ? 31 : 4) };
    if (object) inner.data = this.file.addData(object);
    else Object.assign(inner, typeof embedded === 'function' ? embedded(this.file) : this.#message(embedded));
    own.push([0x3705, integer(object ? 6 : 5)], [0x3701, [0x0d, fields(4, inner.id, 4, 0)]]);
    return { id, ...propertyNode(this.file, own, [inner]) };
  }

  /** `listed` are the ids of attachments that only its table has. */
  #message({ properties = [], recipients = [], attachments = [], listed = [] }) {
    const { file } = this;
    const subnodes = [];
    if (recipients.length > 0)
      subnodes.push({
        id: 0x692,
        ...tableNode(
          file,
          recipients.map((row, index) => [index, this.#stored(row)]),
        ),
      });
    const files = attachments.map((attachment) => this.#attachment(attachment));
    if (files.length > 0)
      subnodes.push(
        {
          id: 0x671,
          ...tableNode(
            file,
            [...files.map(({ id }) => id), ...listed].map((id) => [id, []]),
          ),
        },
        ...files,
      );
    // Unless it has its own: its class, and the flag that it has been read.
    return propertyNode(
      file,
      [...new Map([[0x001a, this.text('IPM.Note')], [0x0e07, integer(1)], ...this.#stored(properties)])],
      subnodes,
    );
  }

  /** `id` and `parent` override a folder's own. `settings` are its hidden messages. */
  folder({ name, messages = [], settings = [], folders = [], id = this.#newId(2), parent }, above) {
    const { file } = this;
    const add = (kind, list) =>
      Array.from(list, (message) => {
        const node = { id: this.#newId(kind), parent: id, ...this.#message(message) };
        file.addNode(node);
        return node.id;
      });
    const lists = [folders.map((folder) => this.folder(folder, id)), add(4, messages), add(8, settings)];
    const properties = [
      [0x3001, this.text(name)],
      [0x3602, integer(lists[1].length)],
      [0x360a, [0x0b, Buffer.of(Number(folders.length > 0))]],
    ];
    file.addNode({ id, parent: parent ?? above, ...propertyNode(file, properties) });
    // Its tables of folders, messages and hidden messages share its number.
    for (const [index, ids] of lists.entries())
      file.addNode({
        id: id + 11 + index,
        ...tableNode(
          file,
          ids.map((row) => [row, []]),
        ),
      });
    return id;
  }
}

/**
 * @param write takes bytes and their position
 * @param store has the `messages` and `folders` of its top folder, `hiddenFolders` beside that one, the three streams of its
 * table of `names`, a `format` and an `encoding`
 */
export function writePst(write, { format, encoding, hiddenFolders = [], names = [[], [], []], ...top }) {
  const file = new StoreFile(write, { format, encoding });
  const writer = new StoreWriter(file);
  const properties = [
    [0x0ff9, binary(STORE_KEY)],
    [0x3001, writer.text('Store')],
    [0x35df, integer(1)],
    [0x35e0, binary(concat(fields(4, 0), STORE_KEY, fields(4, TOP_FOLDER)))],
  ];
  file.addNode({ id: 0x21, ...propertyNode(file, properties) });
  file.addNode({
    id: 0x61,
    ...propertyNode(file, [[1, integer(251)], ...names.map((bytes, index) => [2 + index, binary(bytes)])]),
  });
  const folders = [{ name: 'Top of Personal Folders', id: TOP_FOLDER, ...top }, ...hiddenFolders];
  writer.folder({ name: '', id: ROOT_FOLDER, folders }, ROOT_FOLDER);
  file.finish();
}

export function pst(store) {
  const pieces = [];
  writePst((bytes, position) => pieces.push([bytes, position]), store);
  const whole = Buffer.alloc(pieces.reduce((size, [bytes, position]) => Math.max(size, position + bytes.length), 0));
  for (const [bytes, position] of pieces) whole.set(bytes, position);
  return whole;
}
