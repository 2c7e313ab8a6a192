import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, ZStream, zlibInflate, zlibInflateInit2 } from 'pako';
import { nextTurn } from '../timers.js';

type Listener = (error: Error) => void;

/** zlib's `windowBits` for a stream with no header. */
const RAW = -15;

function zlibError(code: 'Z_BUF_ERROR' | 'Z_DATA_ERROR', message: string): Error {
  return Object.assign(new Error(message), { code });
}

class Inflater {
  readonly #stream = new ZStream();
  hasEnded = false;

  constructor() {
    zlibInflateInit2(this.#stream, RAW);
  }

  /** Goes on until the stream ends, `input` is used up or `output` is full. */
  step(input: Uint8Array, output: Uint8Array): { used: number; made: number } {
    const stream = this.#stream;
    // Plain views, since pako takes many subarrays, which cost more on a Buffer.
    stream.input = new Uint8Array(input.buffer, input.byteOffset, input.length);
    stream.output = new Uint8Array(output.buffer as ArrayBuffer, output.byteOffset, output.length);
    stream.next_in = stream.next_out = 0;
    stream.avail_in = input.length;
    stream.avail_out = output.length;
    const status = zlibInflate(stream, Z_NO_FLUSH);
    this.hasEnded = status === Z_STREAM_END;
    if (!this.hasEnded && status !== Z_OK && status !== Z_BUF_ERROR) throw zlibError('Z_DATA_ERROR', stream.msg);
    return { used: stream.next_in, made: stream.next_out };
  }
}

/** As much of Node's `InflateRaw` as the deflate codec uses. It inflates only while it is being read. */
class InflateRaw {
  bytesWritten = 0;
  readonly readableLength = 0;
  destroyed = false;
  writableEnded = false;
  readonly #inflater = new Inflater();
  readonly #listeners: Partial<Record<'readable' | 'end' | 'error', Listener>> = {};
  readonly #chunkSize: number;
  #room = Buffer.alloc(0);
  #writing: { input: Buffer; done(error?: Error): void } | undefined;

  constructor(chunkSize: number) {
    this.#chunkSize = chunkSize;
  }

  on(event: 'readable' | 'end' | 'error', listener: Listener): void {
    this.#listeners[event] = listener;
  }

  write(input: Buffer, done: (error?: Error) => void): void {
    this.#writing = { input, done };
    this.#emit('readable');
  }

  end(): void {
    this.writableEnded = true;
    if (this.#inflater.hasEnded) this.#emit('end');
    else this.#emit('error', zlibError('Z_BUF_ERROR', 'unexpected end of file'));
  }

  /** As on Node, the output of a step that fails is dropped, and the steps are of the same sizes. */
  read(): Buffer | null {
    const writing = this.#writing;
    if (!writing) return null;
    if (this.#room.length === 0) this.#room = Buffer.allocUnsafe(this.#chunkSize);
    const room = this.#room;
    try {
      const { used, made } = this.#inflater.step(writing.input, room);
      this.bytesWritten += used;
      writing.input = writing.input.subarray(used);
      this.#room = room.subarray(made);
      if (made < room.length) {
        this.#writing = undefined;
        // Whoever takes the output paces the work, so input that gives none must pace itself.
        (made > 0 || this.#inflater.hasEnded ? Promise.resolve() : nextTurn()).then(() => writing.done());
      }
      return made > 0 ? room.subarray(0, made) : null;
    } catch (error) {
      this.destroy();
      this.#emit('error', error as Error);
      return null;
    }
  }

  destroy(): void {
    this.destroyed = true;
    this.#writing = undefined;
  }

  #emit(event: 'readable' | 'end' | 'error', error?: Error): void {
    this.#listeners[event]?.(error as Error);
  }
}

export function createInflateRaw(options: { chunkSize: number }): InflateRaw {
  return new InflateRaw(options.chunkSize);
}

/** As Node's is with the option `info`. */
export function inflateRawSync(input: Buffer, options: { chunkSize: number; maxOutputLength: number; info: true }) {
  const inflater = new Inflater();
  let output = Buffer.allocUnsafe(options.chunkSize);
  for (let read = 0, length = 0; ; ) {
    const { used, made } = inflater.step(input.subarray(read), output.subarray(length));
    read += used;
    length += made;
    if (length > options.maxOutputLength) throw new RangeError('the output is too large');
    if (inflater.hasEnded) return { buffer: output.subarray(0, length), engine: { bytesWritten: read } };
    if (length < output.length) throw zlibError('Z_BUF_ERROR', 'unexpected end of file');
    output = Buffer.concat([output], Math.min(length * 4, options.maxOutputLength + 1));
  }
}
