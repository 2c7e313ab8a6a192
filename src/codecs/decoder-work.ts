import type { Limits } from '../io/limits.js';
import type { Work } from '../io/work.js';

/** What a decompressor is held to. A plugin's context is one. */
export interface Allowance {
  readonly limits: Limits;
  readonly work: Work;
}

/**
 * The work of the steps that need not give a byte. That of the bytes themselves is free, since `maxRatio` bounds it.
 * In real data a step has so much input that the allowance grows faster than these use it.
 */
const STEP_WORK = {
  /** A member, frame or stream: its header, its trailer and a decoder for it. */
  stream: 30,
  /** One of Node's, on the thread pool. */
  nativeStream: 100,
  block: 8,
  /** With all the tables that one may have, or with its trip to the thread pool. */
  zstdBlock: 40,
  /** Of Huffman codes. */
  table: 15,
  /** Of memory that is allocated or filled. */
  memoryByte: 1 / 2048,
  /** Of input that holds tables, and no content. */
  tableByte: 1 / 8,
};

export function spendOn(work: Work, step: keyof typeof STEP_WORK, count = 1): void {
  if (count > 0) work.spend(STEP_WORK[step] * count, 'decompressing');
}
