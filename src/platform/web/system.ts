export function systemName(): string {
  return 'web';
}

export function readWholeFile(_path: string | URL): Uint8Array {
  throw new Error('reading a file of types needs Node; here, give each type to addType()');
}

/** The web has no file descriptors to run short of. */
export function checkCanImport(): void {}
