import { gunzip } from 'node:zlib';

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b, 8);
const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;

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
 * Inflates and checks many small streams in one call on the thread pool, as the members of a gzip: setting up a call
 * costs about as much as inflating 4 KB. Gives `undefined` unless all are sound.
 *
 * No stream can pose as another. Members can start only at our headers, as the magic occurs nowhere else; with all the
 * input used, each ends at one of our trailers; and the total size is reached only if every trailer was met.
 */
export function inflateMany(streams: Deflated[]): Promise<Buffer[] | undefined> {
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
  return new Promise((resolve) => {
    if (countMagic(input) !== streams.length) return resolve(undefined);
    gunzip(input, { info: true, chunkSize: total + 64, maxOutputLength: total }, (error, result) => {
      const { buffer, engine } = (result ?? {}) as unknown as { buffer: Buffer; engine: { bytesWritten: number } };
      if (error || buffer.length !== total || engine.bytesWritten !== input.length) return resolve(undefined);
      let end = 0;
      resolve(
        streams.map(({ size }) => {
          end += size;
          return buffer.subarray(end - size, end);
        }),
      );
    });
  });
}
