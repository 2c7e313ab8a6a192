// Importing one of Node's modules loads all that it can lazily give, so those on the way to a first mail are asked for.
export const { isAscii, isUtf8 } = process.getBuiltinModule('node:buffer');
export const { isAnyArrayBuffer, isUint8Array } = process.getBuiltinModule('node:util').types;
