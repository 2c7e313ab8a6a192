import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, ZStream, zlibInflate, zlibInflateInit2 } from 'pako';

/** zlib's `windowBits` for each framing. */
export const RAW = -15;
export const GZIP = 31;

export function zlibError(code: 'Z_BUF_ERROR' | 'Z_DATA_ERROR', message: string): Error {
  return Object.assign(new Error(message), { code });
}

export class Inflater {
  readonly #stream = new ZStream();
  hasEnded = false;

  constructor(framing: typeof RAW | typeof GZIP) {
    zlibInflateInit2(this.#stream, framing);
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
