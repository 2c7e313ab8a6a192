// These are on `pako`, a port of zlib, since it finds the same faults and tells where a stream ended.
// `DecompressionStream` and `fflate` do neither.
import type * as OnNode from '../node/zlib.js';

export { createInflateRaw, inflateRawSync } from './zlib/engine.js';

export const gunzipWhole: typeof OnNode.gunzipWhole = undefined;
export const zstdEngines: typeof OnNode.zstdEngines = () => undefined;
