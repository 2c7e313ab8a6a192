import { ByteReader } from '../../io/byte-reader.js';
import { EMPTY } from '../../io/bytes.js';
import { DEFAULT_LIMITS, enforce, type Limits } from '../../io/limits.js';
import { Work } from '../../io/work.js';
import { BerReader, CONSTRUCTED, type Element, malformed, TAG } from './ber-reader.js';

/** What each element is charged beside its bytes, as it takes far more memory than its two-byte head. */
const ELEMENT_BYTES = 16;

/** An element that is held whole. It has either bytes or children. */
export class Tree {
  readonly tag: number;
  readonly children: Tree[];
  readonly #bytes: Buffer;

  constructor(tag: number, content: Buffer | Tree[]) {
    this.tag = tag;
    this.children = Array.isArray(content) ? content : [];
    this.#bytes = Array.isArray(content) ? EMPTY : content;
  }

  /** BER lets a string come in pieces. */
  get bytes(): Buffer {
    return this.tag & CONSTRUCTED ? Buffer.concat(this.children.map(({ bytes }) => bytes)) : this.#bytes;
  }

  /** In hex, the identifier that an algorithm or an extension starts with. */
  get oid(): string {
    if (this.at(0).tag !== TAG.oid) throw malformed();
    return this.at(0).bytes.toString('hex');
  }

  at(index: number): Tree {
    const child = this.children.at(index);
    if (!child) throw malformed();
    return child;
  }

  find(tag: number): Tree | undefined {
    return this.children.find((child) => child.tag === tag);
  }

  /** What it is charged toward `maxHeaderBytes`. */
  get size(): number {
    return this.children.reduce((sum, { size }) => sum + size, ELEMENT_BYTES + this.#bytes.length);
  }

  /** An integer that cannot be negative. */
  get count(): number {
    const { bytes } = this;
    if (bytes.length === 0 || bytes.length > 6 || bytes[0] & 0x80) throw malformed();
    return bytes.readUIntBE(0, bytes.length);
  }

  toDer(): Buffer {
    const content = this.tag & CONSTRUCTED ? Buffer.concat(this.children.map((child) => child.toDer())) : this.#bytes;
    return encode(this.tag, content);
  }
}

export function encode(tag: number, content: Buffer): Buffer {
  const digits: number[] = [];
  for (let rest = content.length; rest > 0; rest >>>= 8) digits.unshift(rest & 0xff);
  const length = content.length < 0x80 ? [content.length] : [0x80 + digits.length, ...digits];
  return Buffer.concat([Buffer.of(tag, ...length), content]);
}

export async function readTree(ber: BerReader, root: Element, limits: Limits): Promise<Tree> {
  let size = 0;
  async function read(element: Element): Promise<Tree> {
    const { tag } = element;
    size += ELEMENT_BYTES + (tag & CONSTRUCTED ? 0 : ber.checkedLength(element));
    enforce(limits, 'maxHeaderBytes', size, 'the metadata of S/MIME data');
    if (!(tag & CONSTRUCTED)) return new Tree(tag, await ber.readValue(element));
    const children: Tree[] = [];
    await ber.forEach(element, async (child) => children.push(await read(child)));
    return new Tree(tag, children);
  }
  return read(root);
}

/** The first element in `der`. Without `work` it is the caller's own, which no walk pays for. */
export async function parseDer(der: Buffer, work = new Work(DEFAULT_LIMITS)): Promise<Tree> {
  const ber = new BerReader(new ByteReader([der]), work);
  const root = await ber.next();
  if (!root) throw malformed();
  return readTree(ber, root, DEFAULT_LIMITS);
}
