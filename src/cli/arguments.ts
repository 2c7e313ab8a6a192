import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { Limits, Options } from '../index.js';

export const HELP = `Usage: mime-expander [options] FILE...

Lists every file inside a mail or an archive. A FILE of - is standard input.

  -o, --output DIR            write the files below DIR
      --json                  print a line of JSON for each part
      --only PATTERN          only parts whose type, name or path matches, as in
                              'image/*' or '*.pdf'; may be repeated
      --depth N               levels to open
      --expects TYPE          hand this type over whole; may be repeated
  -p, --password TEXT         a password to try; may be repeated
      --password-file FILE    passwords to try, one on each line
      --filename-encoding E   for names that state no encoding, as in cp866
      --filename NAME         the name of the input
      --content-type TYPE     the type of the input, with any boundary
      --strict                stop at the first flagged part
  -h, --help                  print this text
  -v, --version               print the version

Limits take a number, with K, M or G for powers of 1,024, or "none":
      --max-nesting N         containers inside one another (64)
      --max-parts N           entries of any kind (1000000)
      --max-part-bytes N      anything held in memory in one piece (512M)
      --max-ratio N           output over input, past 256M of output (200)
      --max-total-bytes N     output, all levels summed (none)
      --max-temp-bytes N      temporary files (4G)
      --max-header-bytes N    one header block (2M)

Exit status: 0 all sound, 1 some part flagged, 2 could not run.
`;

const LIMIT_FLAGS = {
  'max-nesting': 'maxNesting',
  'max-parts': 'maxParts',
  'max-part-bytes': 'maxPartBytes',
  'max-ratio': 'maxRatio',
  'max-total-bytes': 'maxTotalBytes',
  'max-temp-bytes': 'maxTempBytes',
  'max-header-bytes': 'maxHeaderBytes',
} as const;

const FLAGS = {
  output: { type: 'string', short: 'o' },
  json: { type: 'boolean' },
  only: { type: 'string', multiple: true },
  depth: { type: 'string' },
  expects: { type: 'string', multiple: true },
  password: { type: 'string', short: 'p', multiple: true },
  'password-file': { type: 'string', multiple: true },
  'filename-encoding': { type: 'string' },
  filename: { type: 'string' },
  'content-type': { type: 'string' },
  strict: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
  ...(Object.fromEntries(Object.keys(LIMIT_FLAGS).map((flag) => [flag, { type: 'string' }])) as Record<
    keyof typeof LIMIT_FLAGS,
    { type: 'string' }
  >),
} as const;

function parseAmount(flag: string, text: string): number {
  if (/^(none|infinity)$/i.test(text)) return Number.POSITIVE_INFINITY;
  const [, digits, unit] = /^(\d+(?:\.\d+)?)([kmg]?)(?:i?b)?$/i.exec(text) ?? [];
  if (!digits) throw new TypeError(`--${flag} takes a number such as 100 or 64M, or "none", not "${text}"`);
  return Number(digits) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase());
}

/** Notepad and PowerShell add a byte order mark, and write UTF-16. */
function readLines(path: string): string[] {
  const bytes = readFileSync(path);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding)
    .decode(bytes)
    .split(/\r\n|\r|\n/)
    .filter(Boolean);
}

/** The library's messages name its options; a person at the command line needs the flags. */
export function inTermsOfFlags(message: string): string {
  return Object.entries(LIMIT_FLAGS)
    .reduce((text, [flag, option]) => text.replace(`limits.${option} `, `--${flag} (${option}) `), message)
    .replace('in the passwords option', 'with --password')
    .replace(/^filenameEncoding /, '--filename-encoding ');
}

export function parseCommand(args: string[]) {
  const { values: flags, positionals: files } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  if (flags.depth !== undefined && !/^\d+$/.test(flags.depth))
    throw new TypeError(`--depth takes a whole number, not "${flags.depth}"`);
  const limits: Partial<Limits> = {};
  for (const [flag, option] of Object.entries(LIMIT_FLAGS)) {
    const text = flags[flag as keyof typeof LIMIT_FLAGS];
    if (text !== undefined) limits[option] = parseAmount(flag, text);
  }
  const options: Options = {
    depth: flags.depth === undefined ? undefined : Number(flags.depth),
    expects: flags.expects,
    passwords: [...(flags.password ?? []), ...(flags['password-file'] ?? []).flatMap(readLines)],
    filenameEncoding: flags['filename-encoding'],
    strict: flags.strict,
    limits,
  };
  return { flags, files, options };
}

export type Command = ReturnType<typeof parseCommand>;
