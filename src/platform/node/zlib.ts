const zlib = process.getBuiltinModule('node:zlib');

export const { constants, crc32, createInflateRaw, gunzipSync, inflateRawSync } = zlib;

/** Runs on the thread pool. */
export const gunzipAside = process.getBuiltinModule('node:util').promisify(zlib.gunzip);
