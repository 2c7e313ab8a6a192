declare module 'tar-stream/headers.js' {
  type Header = Record<'name' | 'type', string> & Record<'size' | 'mode' | 'uid' | 'gid', number> & { mtime: Date };
  const headers: {
    /** `null` if the name does not fit. */
    encode(header: Header): Uint8Array | null;
    encodePax(fields: { name: string }): Uint8Array;
  };
  export default headers;
}
