export function refuseDisk(): never {
  throw new Error(
    'paths on disk need Node; here, pass a File, a stream or bytes as the input, and use parts() or pack() for extract()',
  );
}
