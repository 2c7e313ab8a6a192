declare module 'tar-stream/headers.js' {
  const headers: {
    /** `null` if the name does not fit. */
    encode(header: {
      name: string;
      size: number;
      type: string;
      mode: number;
      uid: number;
      gid: number;
      mtime: Date;
    }): Uint8Array | null;
    encodePax(fields: { name: string }): Uint8Array;
  };
  export default headers;
}
