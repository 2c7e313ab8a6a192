import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';

export { constants, crc32, createInflateRaw, gunzipSync, inflateRawSync } from 'node:zlib';

/** Runs on the thread pool. */
export const gunzipAside = promisify(gunzip);
