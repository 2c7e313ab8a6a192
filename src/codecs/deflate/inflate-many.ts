import { gunzipWhole } from '#platform/zlib';
import { KIB } from '../../io/limits.js';
import { ignore } from '../../io/quiet.js';
import type { ZlibResult } from './inflate.js';

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b, 8);
const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
/** For less, the trip to the thread pool costs more than it saves. */
const POOL_BYTES = 64 * KIB;

export interface Deflated {
  packed: Buffer;
  crc: number;
  /** Not zero. */
  size: number;
}

function countMagic(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(GZIP_MAGIC); at >= 0; at = bytes.indexOf(GZIP_MAGIC, at + 1)) count++;
  return count;
}

/**
 * Inflates and checks many small streams in one call, as the members of a gzip: setting up a call costs about as much
 * as inflating 4 KB. Gives `undefined` unless all are sound.
 *
 * No stream can pose as another. Members can start only at our headers, as the magic occurs nowhere else; with all the
 * input used, each ends at one of our trailers; and the total size is reached only if every trailer was met.
 */
export async function inflateMany(streams: Deflated[]): Promise<Buffer[] | undefined> {
  if (!gunzipWhole) return undefined;
  const input = Buffer.allocUnsafe(
    streams.reduce((sum, { packed }) => sum + HEADER_BYTES + packed.length + TRAILER_BYTES, 0),
  );
  const header = Buffer.concat([GZIP_MAGIC], HEADER_BYTES);
  let at = 0;
  let total = 0;
  for (const { packed, crc, size } of streams) {
    input.set(header, at);
    input.set(packed, at + HEADER_BYTES);
    at = input.writeUInt32LE(size, input.writeUInt32LE(crc, at + HEADER_BYTES + packed.length));
    total += size;
  }
  if (countMagic(input) !== streams.length) return undefined;
  const options = { info: true, chunkSize: total + 64, maxOutputLength: total };
  const result = (await gunzipWhole(input, options, total >= POOL_BYTES).catch(ignore)) as ZlibResult | undefined;
  if (result?.buffer.length !== total || result.engine.bytesWritten !== input.length) return undefined;
  let end = 0;
  return streams.map(({ size }) => {
    end += size;
    return result.buffer.subarray(end - size, end);
  });
}
