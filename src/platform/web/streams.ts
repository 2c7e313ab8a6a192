import type * as OnNode from '../node/streams.js';
import { builtIn } from './stand-ins/built-in.js';

/** No input is one, and none can be made. */
class Refusal {
  constructor() {
    throw new Error('streams() needs Node; here, use parts() or walk(), or pack() for a web stream');
  }
}

export type Readable = OnNode.Readable;

const found = builtIn('node:stream')?.Readable ?? (Refusal as unknown as ReturnType<typeof OnNode.readableClass>);

export const readableClass: typeof OnNode.readableClass = () => found;
