import database from 'mime-db';

/** `mime-db` as one text, which the build puts into the registry. A line reads `text/html;1;1;; html htm shtml `. */
export function packedTypes() {
  const lines = Object.entries(database).map(([name, { source, compressible, charset = '', extensions }]) => {
    const flags = [source === 'iana' ? 1 : '', compressible === undefined ? '' : Number(compressible)];
    return [name, ...flags, charset, extensions ? ` ${extensions.join(' ')} ` : ''].join(';');
  });
  return `\n${lines.join('\n')}\n`;
}
