const LONGEST_NAME = 120;

/** A subject or a folder's name as one step of a path. */
export function stepOf(name: string | undefined, fallback: string): string {
  const short = name?.slice(0, LONGEST_NAME).replace(/[\ud800-\udbff]$/, '');
  return short?.replace(/[/\\]/g, '_').trim() || fallback;
}
