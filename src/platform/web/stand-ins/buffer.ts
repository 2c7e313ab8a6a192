// The web build's `Buffer`: as much of Node's as the library and `iconv-lite` use. It sets no global.
import { builtIn } from './built-in.js';
import { encodingNamed } from './encodings.js';
import { NUMBER_METHODS } from './numbers.js';

type Needle = string | number | Uint8Array;

const { indexOf, lastIndexOf, fill } = Uint8Array.prototype;

const bytesOf = (text: string, encoding?: string): Uint8Array => encodingNamed(encoding).bytesOf(text);

function compare(a: Uint8Array, b: Uint8Array): number {
  const at = a.findIndex((byte, index) => byte !== b[index]);
  return Math.sign(at < 0 ? a.length - b.length : a[at] - (b[at] ?? -1));
}

function matchesAt(bytes: Uint8Array, at: number, needle: Uint8Array): boolean {
  for (let index = 0; index < needle.length; index++) if (bytes[at + index] !== needle[index]) return false;
  return true;
}

class Bytes extends Uint8Array<ArrayBufferLike> {
  override toString(encoding = 'utf8', start = 0, end: number = this.length): string {
    const first = Math.max(start, 0);
    const length = Math.min(end, this.length) - first;
    return length > 0
      ? encodingNamed(encoding).textOf(new Uint8Array(this.buffer, this.byteOffset + first, length))
      : '';
  }

  write(text: string, ...rest: (number | string | undefined)[]): number {
    const encoding = rest.find((argument) => typeof argument === 'string') ?? 'utf8';
    const [offset = 0, most = this.length] = rest.filter((argument) => typeof argument === 'number');
    const room = this.subarray(offset, offset + most);
    // It stops before a character that does not fit.
    if (encoding === 'utf8') return new TextEncoder().encodeInto(text, room).written;
    return StandIn.from(text, encoding).copy(room);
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

  override includes(value: Needle, from?: number | string, encoding?: string): boolean {
    return this.indexOf(value, from, encoding) >= 0;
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

  override fill(value: Needle, start?: number, end?: number): this {
    if (typeof value === 'number') return fill.call(this, value, start, end) as this;
    const pattern = typeof value === 'string' ? bytesOf(value) : value;
    const range = this.subarray(start, end);
    for (let at = 0; at < range.length; at++) range[at] = pattern[at % pattern.length];
    return this;
  }

  swap16(): this {
    for (let at = 1; at < this.length; at += 2) [this[at - 1], this[at]] = [this[at], this[at - 1]];
    return this;
  }

  compare(other: Uint8Array, start?: number, end?: number, ownStart?: number, ownEnd?: number): number {
    return compare(this.subarray(ownStart, ownEnd), other.subarray(start, end));
  }

  toJSON(): object {
    return { type: 'Buffer', data: [...this] };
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
Object.assign(Bytes.prototype, NUMBER_METHODS);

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
  compare,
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
