export type Readable = import('node:stream').Readable;
export const { Readable } = process.getBuiltinModule('node:stream');
