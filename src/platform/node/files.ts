import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export { type FileHandle, open } from 'node:fs/promises';
export { basename } from 'node:path';

export function pathOf(location: string | URL): string {
  return location instanceof URL ? fileURLToPath(location) : location;
}

/** The file has no name once it is open, so no other process finds it and no crash leaves it behind. */
export async function openTemporaryFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `mime-expander-${crypto.randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
  } catch (error) {
    await file.close();
    throw error;
  }
  return file;
}
