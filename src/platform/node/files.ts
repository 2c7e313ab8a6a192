import type { FileHandle } from 'node:fs/promises';

export type { FileHandle };

const fs = (): typeof import('node:fs/promises') => process.getBuiltinModule('node:fs/promises');
const { basename, join } = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');

export { basename };

export const open: typeof import('node:fs/promises').open = (...args) => fs().open(...args);

export function pathOf(location: string | URL): string {
  return location instanceof URL ? fileURLToPath(location) : location;
}

/** The file has no name once it is open, so no other process finds it and no crash leaves it behind. */
export async function openTemporaryFile(): Promise<FileHandle> {
  const path = join(process.getBuiltinModule('node:os').tmpdir(), `mime-expander-${crypto.randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  try {
    await fs().unlink(path);
  } catch (error) {
    await file.close();
    throw error;
  }
  return file;
}
