// For `iconv-lite`. The package of this name requires `buffer`, which a bundle of ES modules cannot do.
export const { Buffer } = globalThis;
