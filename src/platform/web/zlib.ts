// These are on `pako`, a port of zlib, since it finds the same faults and tells where a stream ended.
// `DecompressionStream` and `fflate` do neither.
export { gunzipAside, gunzipSync, inflateRawSync } from './zlib/at-once.js';
export { crc32 } from './zlib/crc32.js';
export { createInflateRaw } from './zlib/engine.js';

export const zstdEngines = (): undefined => undefined;
