import { nextTurn } from '../timers.js';
import { GZIP, Inflater, RAW, zlibError } from './inflater.js';

interface Options {
  info: boolean;
  chunkSize: number;
  maxOutputLength: number;
}

interface Result {
  buffer: Buffer;
  engine: { bytesWritten: number };
}

function inflateWhole(input: Buffer, framing: typeof RAW | typeof GZIP, options: Options): Result {
  let inflater = new Inflater(framing);
  let output = Buffer.allocUnsafe(options.chunkSize);
  let read = 0;
  let length = 0;
  for (;;) {
    const { used, made } = inflater.step(input.subarray(read), output.subarray(length));
    read += used;
    length += made;
    if (length > options.maxOutputLength) throw new RangeError('the output is too large');
    if (inflater.hasEnded) {
      if (framing === RAW || read === input.length) break;
      inflater = new Inflater(framing);
    } else if (length < output.length) throw zlibError('Z_BUF_ERROR', 'unexpected end of file');
    else output = Buffer.concat([output], Math.min(length * 4, options.maxOutputLength + 1));
  }
  return { buffer: output.subarray(0, length), engine: { bytesWritten: read } };
}

export function inflateRawSync(input: Buffer, options: Options): Result {
  return inflateWhole(input, RAW, options);
}

export function gunzipSync(input: Buffer, options: Options): Result {
  return inflateWhole(input, GZIP, options);
}

/** There is no thread pool, so the work gets a turn of its own. */
export async function gunzipAside(input: Buffer, options: Options): Promise<Result> {
  await nextTurn();
  return gunzipSync(input, options);
}
