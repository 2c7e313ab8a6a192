import type { Item } from '../../../formats/compound/compound-writer.js';

/** The size of each type of property whose values all have one size, of at most eight bytes ([MS-OXCDATA], 2.11.1). */
export const FIXED_BYTES: ReadonlyMap<number, number> = new Map([
  [0x02, 2],
  [0x03, 4],
  [0x04, 4],
  [0x05, 8],
  [0x06, 8],
  [0x07, 8],
  [0x0a, 4],
  [0x0b, 1],
  [0x14, 8],
  [0x40, 8],
]);

export const ATTACH_METHOD = { file: 1, message: 5 };

export interface Value {
  type: number;
  /** Its bytes; the way to them, if they may be many; or one Buffer for each string of a list. */
  data: Buffer | { size: number; chunks(): AsyncIterable<Buffer> | Iterable<Buffer> } | Buffer[];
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
