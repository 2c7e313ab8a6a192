import {
  bySuffix,
  defaultPlugins,
  type Expectation,
  extension as extensionOf,
  lookup,
  MimeExpander,
  type PartInfo,
  type Role,
} from '../index.js';
import { globOf } from './glob.js';

const ROLES: readonly string[] = ['attachment', 'body', 'inline', 'signature', 'report', 'sidecar'] satisfies Role[];
const EXTENSION = /^[\w.]+$/;
const GENERIC = 'application/octet-stream';

function typeOfExtension(extension: string): string | undefined {
  const [listed] = bySuffix(extension);
  if (listed !== GENERIC) return listed || lookup(extension) || undefined;
  // `iso` has a type of its own too, while `msi` only shares that of `exe`.
  const type = lookup(extension);
  return type && type !== GENERIC && extensionOf(type) === extension.toLowerCase() ? type : undefined;
}

/** An extension stands for the names that end in it, and for its type under any name. */
function globsOf(pattern: string): RegExp[] {
  if (!EXTENSION.test(pattern)) return [globOf(pattern)];
  const extension = pattern.replace(/^\./, '');
  const type = extension.includes('.') ? undefined : typeOfExtension(extension);
  return [pattern, `*.${extension}`, ...(type ? [type] : [])].map(globOf);
}

/** A value of `--expects`, for the library. */
export function expectationOf(value: string): Expectation {
  if (MimeExpander.regulateType(value.replaceAll('*', 'any'))) return value;
  const extension = value.replace(/^\./, '').toLowerCase();
  const isKnown = lookup(extension) || defaultPlugins.some(({ name }) => name === extension);
  if (!EXTENSION.test(value) || !isKnown)
    throw new TypeError(
      `--expects takes a type such as application/zip, or a known extension such as zip, not "${value}"`,
    );
  const globs = globsOf(value);
  return (part) => matches(globs, part);
}

function matches(globs: RegExp[], { type, filename, path }: PartInfo): boolean {
  const texts = [type, MimeExpander.regulateType(type) ?? type, filename, path];
  return globs.some((glob) => texts.some((text) => glob.test(text)));
}

/** The parts that `--only` and `--role` ask for. */
export class Selection {
  readonly #globs: RegExp[] | undefined;
  readonly #roles: string[] | undefined;
  readonly #flags: string[];
  #hasMatched = false;

  constructor({ only, role }: { only?: string[]; role?: string[] }) {
    const roles = role?.flatMap((value) => value.toLowerCase().split(','));
    const unknown = roles?.find((value) => !ROLES.includes(value));
    if (unknown !== undefined) throw new TypeError(`--role takes one of ${ROLES.join(', ')}, not "${unknown}"`);
    this.#globs = only?.flatMap(globsOf);
    this.#roles = roles;
    this.#flags = [only?.map((value) => `--only ${value}`) ?? [], role?.map((value) => `--role ${value}`) ?? []].flat();
  }

  /** What to tell a person whose selection has matched nothing. */
  get notice(): string | undefined {
    return this.#hasMatched || this.#flags.length === 0 ? undefined : `no part matches ${this.#flags.join(' ')}`;
  }

  /** A flagged part always passes: what could not be opened may hold what is wanted. */
  has(part: PartInfo): boolean {
    const isWanted = (this.#roles?.includes(part.role) ?? true) && (!this.#globs || matches(this.#globs, part));
    this.#hasMatched ||= isWanted;
    return isWanted || part.error !== undefined;
  }
}
