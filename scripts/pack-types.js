import database from 'mime-db';
import { lookup } from 'mime-types';

/** `mime-db` as one text, which the build puts into the registry. A line reads `text/html;1;1;; html htm shtml `. */
export function packedTypes() {
  const lines = Object.entries(database).map(([name, { source, compressible, charset = '', extensions }]) => {
    const flags = [source === 'iana' ? 1 : '', compressible === undefined ? '' : Number(compressible)];
    return [name, ...flags, charset, extensions ? ` ${extensions.join(' ')} ` : ''].join(';');
  });
  return `\n${lines.join('\n')}\n`;
}

/** For each extension that several types claim, the one that the package `mime-types` picks. */
export function disputedExtensions() {
  const claimed = Object.values(database).flatMap(({ extensions = [] }) => extensions);
  const disputed = claimed.filter((extension, index) => claimed.indexOf(extension) !== index);
  return Object.fromEntries(disputed.map((extension) => [extension, lookup(extension)]));
}
