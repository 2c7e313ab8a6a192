const folderOf = (path) => path.slice(0, path.lastIndexOf('/') + 1);

/** The bytes of a node, if it has any to offer. */
export function blobOf({ bytes, offset, size, flag }) {
  return bytes && (size > 0 || !flag) ? bytes.slice(offset, offset + size) : undefined;
}

/** The tree of one file, which grows as the worker reports. */
export class Contents {
  #nodes = new Map();

  constructor(file) {
    this.file = file;
    this.root = { id: '0', filename: file.name, level: 1, children: [], isExpanded: true };
    Object.assign(this.root, { bytes: file, offset: 0, size: file.size });
    this.#nodes.set('0', this.root);
  }

  get(id) {
    return this.#nodes.get(id);
  }

  /** What is neither a folder nor an opened container. */
  get files() {
    return [...this.#nodes.values()].filter((node) => node.isFile);
  }

  get flagged() {
    return [...this.#nodes.values()].filter((node) => node.flag);
  }

  get locked() {
    return this.flagged.filter(({ flag }) => flag.code === 'PASSWORD');
  }

  add({ entries, bytes }) {
    for (const { offset, size, ...entry } of entries) {
      const node = Object.assign(this.#nodes.get(entry.id) ?? this.#place(entry), entry);
      if (size !== undefined && !node.bytes) Object.assign(node, { bytes, offset, size });
      if (entry.flag) for (let above = node.parent; above; above = above.parent) above.isExpanded = true;
    }
  }

  #place({ id, parentId, path, mail }) {
    const container = this.#nodes.get(parentId);
    // A compressor's content lies beside it, and the input's own name is in no path.
    const prefixes = container === this.root ? [] : [`${container.path}/`, folderOf(container.path)];
    const prefix = prefixes.find((each) => path.startsWith(each)) ?? '';
    let parent = container;
    for (const filename of path.slice(prefix.length).split('/').slice(0, -1)) {
      const folderId = `${parent.id}/${filename}`;
      parent = this.#nodes.get(folderId) ?? this.#attach(parent, { id: folderId, filename, isFolder: true });
    }
    return this.#attach(parent, { id, isExpanded: !mail });
  }

  #attach(parent, fields) {
    const node = { isExpanded: true, ...fields, parent, level: parent.level + 1, children: [] };
    node.position = parent.children.push(node);
    this.#nodes.set(node.id, node);
    return node;
  }
}
