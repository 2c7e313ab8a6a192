import { nextTurn } from '../timers.js';
import { Inflater, RAW, zlibError } from './inflater.js';

type Listener = (error: Error) => void;

/** As much of Node's `InflateRaw` as the deflate codec uses. It inflates only while it is being read. */
class InflateRaw {
  bytesWritten = 0;
  readonly readableLength = 0;
  destroyed = false;
  writableEnded = false;
  readonly #inflater = new Inflater(RAW);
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
