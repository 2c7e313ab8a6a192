import type * as OnNode from '../node/streams.js';

export type Readable = OnNode.Readable;

/** No input is one, and none can be made. */
export const Readable = class {
  constructor() {
    throw new Error('streams() needs Node; here, use parts() or walk(), or pack() for a web stream');
  }
} as unknown as typeof OnNode.Readable;
