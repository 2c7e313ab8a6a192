import { crc32 } from '../../../codecs/checksums.js';
import type { Item } from '../../../formats/compound/compound-writer.js';

/** In a `.msg`, the bytes before the first fixed value, by what the properties belong to. */
export const HEADER_BYTES = { file: 32, embedded: 24, child: 8 };
export const RECORD_BYTES = 16;
export const ATTACH_METHOD = { file: 1, message: 5 };

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export interface Value {
  type: number;
  /** Its bytes; the way to them, if they may be many; or one Buffer for each string of a list. */
  data: Buffer | { size: number; chunks(): Chunks } | Buffer[];
}

/** By tag. */
export type Values = Map<number, Value>;

/** All that a store keeps of a message. */
export interface WholeMessage {
  values: Values;
  recipients: Values[];
  /** `object` is an OLE storage, as a compound file of its own would list it. */
  attachments: { values: Values; embedded?: WholeMessage; object?: Item[] }[];
}

export function integer(value: number): { type: number; data: Buffer } {
  const data = Buffer.alloc(4);
  data.writeUInt32LE(value);
  return { type: 0x03, data };
}

/** CRC-32 without its two inversions. */
export const checksumOf = (bytes: Buffer): number => ~crc32(bytes, 0xffffffff) >>> 0;
