// Importing `node:fs` would load Node's streams for every user of the registry.
const fs = (): typeof import('node:fs') => process.getBuiltinModule('node:fs');

/** Node reads the files of one module graph side by side. */
const DESCRIPTORS_A_LOAD = 24;

/** As `process.platform` names it. */
export function systemName(): string {
  return process.platform;
}

export function readWholeFile(path: string | URL): Uint8Array {
  return fs().readFileSync(path);
}

/**
 * Throws if the process is short of file descriptors. Node remembers a module that it failed to read and never reads it
 * again, so an import must not start during a shortage.
 */
export function checkCanImport(): void {
  const held: number[] = [];
  try {
    while (held.length < DESCRIPTORS_A_LOAD) held.push(fs().openSync(process.execPath, 'r'));
  } catch (error) {
    if (/^E[MN]FILE$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    for (const descriptor of held) fs().closeSync(descriptor);
  }
}
