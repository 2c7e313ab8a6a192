import { hasAt } from '../../../io/bytes.js';

export const AR_MAGIC = '!<arch>\n';

export function beginsAr(contents: Buffer): boolean {
  // A Debian package is an ar, and stays whole as other packages do.
  if (!hasAt(contents, 0, AR_MAGIC) || hasAt(contents, 8, 'debian-binary')) return false;
  return contents.length < 68 ? !contents.includes('\n', 8) : hasAt(contents, 66, '`\n');
}
