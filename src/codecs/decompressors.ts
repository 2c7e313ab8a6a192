// Each loads when its format first turns up.
import { lazy } from '../io/lazy.js';

export const bzip2Codec = lazy(() => import('./bzip2/bunzip2.js'));
export const gzipCodec = lazy(() => import('./deflate/gunzip.js'));
export const lz4Codec = lazy(() => import('./lz4/unlz4.js'));
export const lzipCodec = lazy(() => import('./xz/unlzip.js'));
export const lzmaCodec = lazy(() => import('./xz/lzma.js'));
export const xzCodec = lazy(() => import('./xz/unxz.js'));
export const zstdCodec = lazy(() => import('./zstd/unzstd.js'));
