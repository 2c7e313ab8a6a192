// The web build's `Buffer`: the `buffer` package, less its slow paths. It sets no global.
import { Buffer as Packaged } from 'buffer/index.js';
import { builtIn } from './built-in.js';
import { ENCODINGS } from './encodings.js';

type Needle = string | number | Uint8Array;

const packaged = Packaged.prototype as unknown as globalThis.Buffer;
const { indexOf, lastIndexOf, fill } = Uint8Array.prototype;

function bytesOf(text: string, encoding = 'utf8'): Uint8Array {
  return ENCODINGS.get(encoding)?.bytesOf(text) ?? Packaged.from(text, encoding);
}

function matchesAt(bytes: Uint8Array, at: number, needle: Uint8Array): boolean {
  for (let index = 0; index < needle.length; index++) if (bytes[at + index] !== needle[index]) return false;
  return true;
}

class Bytes extends Uint8Array<ArrayBufferLike> {
  override toString(encoding = 'utf8', start = 0, end: number = this.length): string {
    const known = ENCODINGS.get(encoding);
    if (!known) return packaged.toString.call(this, encoding as BufferEncoding, start, end);
    const first = Math.max(start, 0);
    const length = Math.min(end, this.length) - first;
    return length > 0 ? known.textOf(new Uint8Array(this.buffer, this.byteOffset + first, length)) : '';
  }

  write(text: string, ...rest: (number | string | undefined)[]): number {
    const encoding = rest.find((argument) => typeof argument === 'string') ?? 'utf8';
    const known = ENCODINGS.get(encoding);
    // Text of several bytes a character must not be cut inside one, which the package sees to.
    if (!known || encoding.startsWith('utf')) return Reflect.apply(packaged.write, this, [text, ...rest]);
    const [offset = 0, most = this.length] = rest.filter((argument) => typeof argument === 'number');
    const bytes = known.bytesOf(text).subarray(0, Math.min(most, this.length - offset));
    this.set(bytes, offset);
    return bytes.length;
  }

  override indexOf(value: Needle, from: number | string = 0, encoding?: string): number {
    if (typeof from === 'string') return this.indexOf(value, 0, from);
    if (typeof value === 'number') return indexOf.call(this, value & 255, from);
    const needle = typeof value === 'string' ? bytesOf(value, encoding) : value;
    let at = from < 0 ? Math.max(this.length + from, 0) : from;
    if (needle.length === 0) return Math.min(at, this.length);
    for (const first = needle[0], last = this.length - needle.length; at <= last; at++) {
      if (this[at] === first && matchesAt(this, at, needle)) return at;
    }
    return -1;
  }

  override lastIndexOf(value: Needle, from: number | string = this.length, encoding?: string): number {
    if (typeof from === 'string') return this.lastIndexOf(value, this.length, from);
    if (typeof value === 'number') return lastIndexOf.call(this, value & 255, from);
    const needle = typeof value === 'string' ? bytesOf(value, encoding) : value;
    for (let at = Math.min(from < 0 ? this.length + from : from, this.length - needle.length); at >= 0; at--) {
      if (matchesAt(this, at, needle)) return at;
    }
    return needle.length === 0 ? 0 : -1;
  }

  override fill(value: Needle, ...rest: (number | undefined)[]): this {
    if (typeof value === 'number') return fill.call(this, value, rest[0], rest[1]) as this;
    return Reflect.apply(packaged.fill, this, [value, ...rest]);
  }

  override slice(start?: number, end?: number): Uint8Array<ArrayBuffer> {
    return this.subarray(start, end) as Uint8Array<ArrayBuffer>;
  }

  equals(other: Uint8Array): boolean {
    return this.length === other.length && matchesAt(this, 0, other);
  }

  copy(target: Uint8Array, at = 0, start = 0, end: number = this.length): number {
    const bytes = this.subarray(start, Math.max(Math.min(end, start + target.length - at), start));
    if (bytes.length > 0) target.set(bytes, at);
    return bytes.length;
  }
}
Object.setPrototypeOf(Bytes.prototype, packaged);

const Construct = Bytes as unknown as new (from: unknown, offset?: number, length?: number) => Bytes;

const StandIn = Object.assign(Bytes, {
  from(
    value: string | ArrayBufferLike | ArrayLike<number>,
    offsetOrEncoding?: number | string,
    length?: number,
  ): Bytes {
    if (typeof value !== 'string') return new Construct(value, offsetOrEncoding as number, length);
    const bytes = bytesOf(value, offsetOrEncoding as string);
    return new Construct(bytes.buffer, bytes.byteOffset, bytes.length);
  },
  alloc: (size: number, value?: Needle): Bytes => (value ? new Construct(size).fill(value) : new Construct(size)),
  allocUnsafe: (size: number): Bytes => new Construct(size),
  allocUnsafeSlow: (size: number): Bytes => new Construct(size),
  byteLength: (text: string, encoding?: string): number => bytesOf(text, encoding).length,
  isBuffer: (value: unknown): boolean => value instanceof Bytes,
  compare: Packaged.compare,
  concat(pieces: Uint8Array[], length = pieces.reduce((sum, piece) => sum + piece.length, 0)): Bytes {
    const whole = new Construct(length);
    let at = 0;
    for (const piece of pieces) {
      whole.set(at + piece.length > length ? piece.subarray(0, length - at) : piece, at);
      at = Math.min(at + piece.length, length);
    }
    return whole;
  },
});

export const Buffer = builtIn('node:buffer')?.Buffer ?? StandIn;
