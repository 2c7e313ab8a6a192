/** Undoes a transfer encoding. The result does not depend on where the chunks are cut. */
export interface TransferDecoder {
  decode(chunk: Buffer, isLast: boolean): Buffer;
  /** Before the first chunk, says how much may come in all. The output can then lie in one piece, and need no joining. */
  expect?(encodedBytes: number): void;
  /** What was lost, known after the last chunk. */
  readonly problem?: string;
  /** For an encoding that marks its own end: what followed that in the chunks so far. It then takes no more. */
  readonly rest?: Buffer;
}

/** How far a decoder looks ahead to judge a line, and so how much it may hold back between chunks. */
export const LOOKAHEAD_BYTES = 128;
