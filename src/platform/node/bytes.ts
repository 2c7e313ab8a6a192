export { isAscii, isUtf8 } from 'node:buffer';
export { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
