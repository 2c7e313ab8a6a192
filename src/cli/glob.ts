import { existsSync, readdirSync } from 'node:fs';
import { parse, sep } from 'node:path';

/** `*` and `?` as a RegExp that ignores letter case. */
export function globOf(pattern: string): RegExp {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 'isu');
}

/** @param folder empty, or with a separator at its end */
function* matches(folder: string, [segment, ...rest]: string[]): Generator<string> {
  const below = (name: string): Iterable<string> =>
    rest.length > 0 ? matches(folder + name + sep, rest) : [folder + name];
  if (!/[*?]/.test(segment)) return yield* existsSync(folder + segment) ? below(segment) : [];
  if (!existsSync(`${folder || '.'}${sep}.`)) return;
  const isAnyDepth = segment === '**' && rest.length > 0;
  if (isAnyDepth) yield* matches(folder, rest);
  const glob = globOf(segment);
  for (const entry of readdirSync(folder || '.', { withFileTypes: true })) {
    if (!glob.test(entry.name) || (entry.name.startsWith('.') && !segment.startsWith('.'))) continue;
    if (!isAnyDepth) yield* below(entry.name);
    else if (entry.isDirectory()) yield* matches(folder + entry.name + sep, [segment, ...rest]);
  }
}

/** The paths that a pattern stands for, as a shell would give them. Windows leaves this to each program. */
export function expandGlob(pattern: string): string[] {
  const { root } = parse(pattern);
  return [...matches(root, pattern.slice(root.length).split(sep === '/' ? '/' : /[/\\]/))].sort();
}
