let native: ((bytes: Uint8Array, previous: number) => number) | undefined;

/** `node:zlib` is asked for at first use, since it brings `node:stream` with it. */
export function crc32(bytes: Uint8Array, previous: number): number {
  native ??= process.getBuiltinModule('node:zlib').crc32;
  return native(bytes, previous);
}
