import type * as Zlib from 'node:zlib';

let loaded: typeof Zlib | undefined;

/** At first use, since it brings `node:stream` with it. */
function zlib(): typeof Zlib {
  loaded ??= process.getBuiltinModule('node:zlib');
  return loaded;
}

export const createInflateRaw = (options: Zlib.ZlibOptions): Zlib.InflateRaw => zlib().createInflateRaw(options);
export const inflateRawSync = (input: Buffer, options: Zlib.ZlibOptions): Buffer =>
  zlib().inflateRawSync(input, options);

/** `undefined` before Node 22.15, and on the runtimes that only resemble Node. */
export function zstdEngines(): ((options: object) => Zlib.InflateRaw) | undefined {
  const { createZstdDecompress } = zlib() as { createZstdDecompress?: (options: object) => Zlib.InflateRaw };
  return process.versions.bun || process.versions.deno ? undefined : createZstdDecompress;
}

type GunzipWhole = (input: Buffer, options: Zlib.ZlibOptions, usesPool: boolean) => Promise<unknown>;

/** Only where a call costs so much that it pays to join small streams. */
export const gunzipWhole: GunzipWhole | undefined = async (input, options, usesPool) =>
  usesPool
    ? process.getBuiltinModule('node:util').promisify(zlib().gunzip)(input, options)
    : zlib().gunzipSync(input, options);
