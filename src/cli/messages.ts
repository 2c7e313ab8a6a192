import { getSystemErrorMap } from 'node:util';

export const LIMIT_FLAGS = {
  'max-nesting': 'maxNesting',
  'max-parts': 'maxParts',
  'max-part-bytes': 'maxPartBytes',
  'max-ratio': 'maxRatio',
  'max-total-bytes': 'maxTotalBytes',
  'max-temp-bytes': 'maxTempBytes',
  'max-header-bytes': 'maxHeaderBytes',
  'max-work': 'maxWork',
} as const;

let files: { key?: string[]; trust?: string[] } = {};

/** The library knows keys and certificates only by their number. From here on, messages name their files. */
export function nameFiles(flags: typeof files): void {
  files = flags;
}

/** The library's messages name its options; a person at the command line needs the flags. */
export function inTermsOfFlags(message: string): string {
  return Object.entries(LIMIT_FLAGS)
    .reduce((text, [flag, option]) => text.replace(`limits.${option} `, `--${flag} (${option}) `), message)
    .replace('in the passwords option', 'with --password')
    .replace('in the passwords or keys option', 'with --password or --key')
    .replace('in the keys option', 'with --key')
    .replace(/\bkey (\d+) of \d+(?: in keys)?/g, (all, number) => (files.key ? `--key ${files.key[number - 1]}` : all))
    .replace(/certificate (\d+) of \d+ in signatures\.trust/, (_, number) => `--trust ${files.trust?.[number - 1]}`)
    .replace("; give a file's content and not its path", '')
    .replace("give a key file's content and not its path, and turn", 'turn')
    .replace("use the format 'tar'", 'pack into a .tar')
    .replace(/^filenameEncoding /, '--filename-encoding ');
}

const PLAINER: Record<string, string> = {
  EISDIR: 'this is a directory, not a file',
  EEXIST: 'a file of this name is in the way',
  ENOTDIR: 'a file is in the way of this path',
};

/** What went wrong, without Node's codes and its advice to programmers. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno = 0, code = '' } = error as NodeJS.ErrnoException;
  const reason = PLAINER[code] ?? getSystemErrorMap().get(errno)?.[1];
  return reason ?? inTermsOfFlags(error.message.replace(/\. To specify a positional.*|\n.*/s, '; see --help'));
}
