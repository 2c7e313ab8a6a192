import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { Limits, Options } from '../index.js';
import { LIMIT_FLAGS, reasonOf } from './messages.js';

const FLAGS = {
  output: { type: 'string', short: 'o' },
  separate: { type: 'boolean' },
  pack: { type: 'string' },
  role: { type: 'string', multiple: true },
  containers: { type: 'boolean' },
  documents: { type: 'boolean' },
  key: { type: 'string', multiple: true },
  signatures: { type: 'boolean' },
  trust: { type: 'string', multiple: true },
  eml: { type: 'boolean' },
  mails: { type: 'boolean' },
  id: { type: 'string' },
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

/** Each flag, and those that cannot be used with it. */
const CONFLICTS = { pack: ['output'], mails: ['output', 'pack', 'id', 'eml'], id: ['pack', 'only', 'role'] };

function parseAmount(flag: string, text: string): number {
  if (/^(none|infinity)$/i.test(text)) return Number.POSITIVE_INFINITY;
  const [, digits, unit] = /^(\d+(?:\.\d+)?)([kmg]?)(?:i?b)?$/i.exec(text) ?? [];
  if (!digits) throw new TypeError(`--${flag} takes a number such as 100 or 64M, or "none", not "${text}"`);
  return Number(digits) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase());
}

function readNamed(flag: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new Error(`--${flag}: ${path}: ${reasonOf(cause)}`, { cause });
  }
}

/** Notepad and PowerShell add a byte order mark, and write UTF-16. */
function readLines(path: string): string[] {
  const bytes = readNamed('password-file', path);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding)
    .decode(bytes)
    .split(/\r\n|\r|\n/)
    .filter(Boolean);
}

function checkOutput({ pack, output, json }: { pack?: string; output?: string; json?: boolean }): void {
  if (output === '') throw new TypeError('--output takes the path of a folder');
  if (pack === undefined) return;
  if (!/^-$|\.(zip|tar)$/i.test(pack))
    throw new TypeError(`--pack takes a name that ends in .zip or .tar, or -, not "${pack}"`);
  if (pack === '-' && json) throw new TypeError('--pack - and --json would both write to standard output');
  if (pack === '-' && process.stdout.isTTY) throw new TypeError('--pack - would write a tar to the terminal');
}

export function parseCommand(args: string[]) {
  const { values: flags, positionals: files } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  if (flags.depth !== undefined && !/^\d+$/.test(flags.depth))
    throw new TypeError(`--depth takes a whole number, not "${flags.depth}"`);
  if (flags.id !== undefined && !/^(0|[1-9]\d*(\.[1-9]\d*)*)$/.test(flags.id))
    throw new TypeError(`--id takes an id as --json prints it, such as 2.1, not "${flags.id}"`);
  checkOutput(flags);
  for (const [flag, others] of Object.entries(CONFLICTS)) {
    const other = flag in flags && others.find((name) => name in flags);
    if (other) throw new TypeError(`use either --${flag} or --${other}`);
  }
  const limits: Partial<Limits> = {};
  for (const [flag, option] of Object.entries(LIMIT_FLAGS)) {
    const text = flags[flag as keyof typeof LIMIT_FLAGS];
    if (text !== undefined) limits[option] = parseAmount(flag, text);
  }
  const options: Options = {
    depth: flags.depth === undefined ? undefined : Number(flags.depth),
    containers: flags.containers,
    documents: flags.documents,
    eml: flags.eml,
    signatures: flags.trust ? { trust: flags.trust.map((path) => readNamed('trust', path)) } : flags.signatures,
    keys: flags.key?.map((path) => readNamed('key', path)),
    passwords: [...(flags.password ?? []), ...(flags['password-file'] ?? []).flatMap(readLines)],
    filenameEncoding: flags['filename-encoding'],
    strict: flags.strict,
    limits,
  };
  return { flags, files, options };
}

export type Command = ReturnType<typeof parseCommand>;
