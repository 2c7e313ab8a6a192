import type { Readable } from '#platform/streams';
import { type Charsets, charsetsFor } from '../codecs/text/charsets.js';
import { canonical } from '../codecs/text/labels.js';
import { ownCharsetOf } from '../codecs/text/own-charset.js';
import { enforce, KIB } from '../io/limits.js';
import type { PartInfo } from '../plugins/contract.js';
import type { Leaf } from './steps.js';
import type { Walk } from './walk.js';

/** A leaf with its bytes. It stays valid after the walk has moved on. */
export interface Part extends PartInfo {
  /** A `Buffer<ArrayBuffer>`, which `Blob` and `crypto.subtle` take, in a spelling that TypeScript knows before 5.7 too. */
  body: ReturnType<typeof Buffer.alloc>;
  size: number;
  /**
   * Decodes by byte order mark, then as UTF-8 if it plainly is, then by the declared charset, then by the one that the
   * content states for itself (an HTML `meta`, an XML declaration, the escapes of ISO 2022), then as windows-1252.
   */
  text(): string;
}

/** A leaf whose bytes are yet to be read, which must happen before the loop advances. */
export interface StreamedPart extends PartInfo {
  stream: Readable;
}

/** Node's own pool for small buffers is no larger. */
const SLACK_BYTES = 16 * KIB;

/** The fields of `PartInfo`, and JSON that leaves out bytes, headers and the chain of parents. */
export class Description implements PartInfo {
  declare id: PartInfo['id'];
  declare filename: PartInfo['filename'];
  declare originalName: PartInfo['originalName'];
  declare path: PartInfo['path'];
  declare type: PartInfo['type'];
  declare declaredType: PartInfo['declaredType'];
  declare charset: PartInfo['charset'];
  declare disposition: PartInfo['disposition'];
  declare contentId: PartInfo['contentId'];
  declare modified: PartInfo['modified'];
  declare statedSize: PartInfo['statedSize'];
  declare signatures: PartInfo['signatures'];
  declare headers: PartInfo['headers'];
  declare message: PartInfo['message'];
  declare envelope: PartInfo['envelope'];
  declare role: PartInfo['role'];
  declare isOpened: PartInfo['isOpened'];
  declare parent: PartInfo['parent'];
  declare depth: PartInfo['depth'];
  declare error: PartInfo['error'];

  constructor(info: PartInfo) {
    this.id = info.id;
    this.filename = info.filename;
    this.originalName = info.originalName;
    this.path = info.path;
    this.type = info.type;
    this.declaredType = info.declaredType;
    this.charset = info.charset;
    this.disposition = info.disposition;
    this.contentId = info.contentId;
    this.modified = info.modified;
    this.statedSize = info.statedSize;
    this.signatures = info.signatures;
    this.headers = info.headers;
    this.message = info.message;
    this.envelope = info.envelope;
    this.role = info.role;
    this.isOpened = info.isOpened;
    this.parent = info.parent;
    this.depth = info.depth;
    this.error = info.error;
  }

  toJSON(): object {
    const hidden = { headers: undefined, parent: undefined, body: undefined, stream: undefined };
    const [message, envelope] = [this.message, this.envelope].map((each) => each && { ...each, headers: undefined });
    return { ...this, ...hidden, message, envelope };
  }
}

class BufferedPart extends Description implements Part {
  declare body: Part['body'];
  declare size: number;
  readonly #charsets: Charsets;
  readonly #ownCharset: string | undefined;

  constructor(info: PartInfo, body: Part['body'], charsets: Charsets, ownCharset: string | undefined) {
    super(info);
    this.#charsets = charsets;
    this.#ownCharset = ownCharset;
    this.body = body;
    this.size = body.length;
  }

  text(): string {
    return this.#charsets.decodeText(this.body, this.#ownCharset ?? this.charset);
  }
}

/** @param callerMemory memory that is the caller's, which a body may share */
export function bufferedPart(info: PartInfo, bytes: Buffer, callerMemory?: ArrayBufferLike): Part | Promise<Part> {
  // A small part that is kept must not keep a large buffer of ours.
  const { buffer } = bytes;
  const pins = buffer !== callerMemory && buffer.byteLength > bytes.length * 2 + SLACK_BYTES;
  const body = pins || buffer[Symbol.toStringTag] !== 'ArrayBuffer' ? Buffer.from(bytes) : (bytes as Part['body']);
  // `text()` cannot wait, so the tables that it may need are loaded now.
  const ownCharset = canonical(info.charset) ? undefined : ownCharsetOf(body, info.type);
  const charsets = charsetsFor(ownCharset ?? info.charset);
  return charsets instanceof Promise
    ? charsets.then((loaded) => new BufferedPart(info, body, loaded, ownCharset))
    : new BufferedPart(info, body, charsets, ownCharset);
}

function partOf(leaf: Leaf, bytes: Buffer, walk: Walk): Part | Promise<Part> {
  enforce(walk.supervisor.limits, 'maxPartBytes', bytes.length, 'the size of a part');
  walk.verify(leaf);
  return bufferedPart(leaf.info, bytes, walk.scope.callerMemory);
}

/** Reads a leaf whole. One that is in memory already costs no promise. */
export function readPart(leaf: Leaf, walk: Walk): Part | Promise<Part> {
  const { feed } = leaf;
  return feed.bytes ? partOf(leaf, feed.bytes, walk) : feed.whole().then((bytes) => partOf(leaf, bytes, walk));
}
