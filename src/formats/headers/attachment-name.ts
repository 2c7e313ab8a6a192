import type { Entry } from '../entry.js';

/** It starts at a root, a drive, a home or a URL's scheme, or it has a backslash or a step such as `../`. */
const REAL_PATH = /^(\/|~\/|[a-z]:\/|[a-z]+:\/\/)|\\|(^|\/)\.\.?\//i;

/** A mail has no folders, so the slash in `Invoice 17/2026.pdf` is part of the name. */
export function attachmentName(stored: string | undefined): Pick<Entry, 'filename' | 'originalName'> {
  if (!stored?.includes('/') || REAL_PATH.test(stored)) return { filename: stored || undefined };
  return { filename: stored.replaceAll('/', '_'), originalName: stored };
}
