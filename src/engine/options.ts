import { isUint8Array } from '#platform/bytes';
import { charsetsFor } from '../codecs/text/charsets.js';
import type { SignatureOptions } from '../formats/entry.js';
import { BUILT_IN_GUESSERS, type GuesserName } from '../guessers/index.js';
import type { Guesser } from '../guessers/sample.js';
import { DEFAULT_LIMITS, type Limits } from '../io/limits.js';
import type { ExpanderPlugin, PartInfo, PrivateKey } from '../plugins/contract.js';
import { MimeTypes } from '../registry/mime-types.js';
import { bareType } from '../registry/type-name.js';

/** A type in either spelling, a family such as `'image/*'`, a pattern for types, or a test of the part. */
export type Expectation = string | RegExp | ((part: PartInfo) => boolean);

/** A list to try in order, or a function that is asked once for each locked container. */
export type Passwords = readonly string[] | ((locked: PartInfo) => readonly string[] | Promise<readonly string[]>);

/** A list of private keys, or a function that is asked once for each encrypted part. */
export type Keys =
  readonly PrivateKey[] | ((locked: PartInfo) => readonly PrivateKey[] | Promise<readonly PrivateKey[]>);

export type GuesserOption = Guesser | GuesserName | readonly (Guesser | GuesserName)[];

export interface Options {
  /** What is handed over whole. @default [] */
  expects?: readonly Expectation[];
  /** How many levels to open; 0 opens nothing. @default all */
  depth?: number;
  /** Asked in order, until one has an answer. @default ['magic', 'declared', 'filename', 'text'] */
  guesser?: GuesserOption;
  /** The first that takes a type wins. @default defaultPlugins */
  plugins?: readonly ExpanderPlugin[];
  /** @default the shared registry */
  mimeTypes?: MimeTypes;
  /** @default [] */
  passwords?: Passwords;
  /** For S/MIME and OpenPGP. `passwords` unlock them. @default [] */
  keys?: Keys;
  /** Which containers inside the input are handed over whole, and then opened too. @default false */
  containers?: boolean | readonly Expectation[];
  /** Whether the files embedded in a document follow it, as its children. @default false */
  documents?: boolean;
  /** Whether each outermost mail is handed over unopened as an `.eml`, to which Outlook's are converted. @default false */
  eml?: boolean;
  /** Whether S/MIME signatures are checked, and against which certificates. @default false */
  signatures?: boolean | SignatureOptions;
  /** For names that state no encoding. @default detected */
  filenameEncoding?: string;
  /** Reject at the first part that would carry an error. @default false */
  strict?: boolean;
  /** @default see `Limits` */
  limits?: Partial<Limits>;
}

/** What the caller knows of one input. */
export interface Info {
  /** @default the name of a file, a File or a Part */
  filename?: string;
  /** With its parameters, so that a bare multipart body has its boundary. @default the type of a Blob or a Part */
  contentType?: string;
  /** Tried before those of the expander. @default [] */
  passwords?: Passwords;
  /** Tried before those of the expander. @default [] */
  keys?: Keys;
  /** Ends the walk with the signal's reason. @default none */
  signal?: AbortSignal;
  /**
   * Leaves that it refuses are not read, verified or handed over; `mail` and `mails` ask it about each mail instead. A
   * fault that is known by then still arrives, on an empty part. @default all are wanted
   */
  select?: (part: PartInfo) => boolean;
  /** Resumes a walk: it gives only what follows the part of this id and all that is inside that. @default the start */
  after?: string;
}

export interface ExtractInfo extends Info {}

export interface PackInfo extends ExtractInfo {
  /** @default 'zip' */
  format?: 'zip' | 'tar';
}

export function demand(condition: unknown, argument: string, what: string): asserts condition {
  if (!condition) throw new TypeError(`${argument} must be ${what}`);
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isListOf(value: unknown, test: (item: unknown) => unknown): boolean {
  return Array.isArray(value) && [...value].every((item) => test(item));
}

export function isStringList(value: unknown): value is string[] {
  return isListOf(value, (item) => typeof item === 'string');
}

export function isKeyList(value: unknown): value is PrivateKey[] {
  return isListOf(value, (item) => typeof item === 'string' || isObject(item));
}

function isTypePattern(text: string): boolean {
  return text === '*/*' || bareType(text.replace(/\/\*$/, '/any')) !== undefined;
}

export function checkExpects(expects: unknown, argument = 'expects'): void {
  const fits = (item: unknown): boolean =>
    typeof item === 'string' ? isTypePattern(item) : item instanceof RegExp || typeof item === 'function';
  demand(
    expects === undefined || isListOf(expects, fits),
    argument,
    "an array of types (such as 'image/*'), RegExps or functions",
  );
}

export function checkDepth(depth: unknown): void {
  const isCount = typeof depth === 'number' && depth >= 0 && Math.floor(depth) === depth;
  demand(depth === undefined || isCount, 'depth', 'a whole number from 0, or undefined');
}

export function checkGuesser(guesser: unknown): void {
  const fits = (item: unknown): boolean =>
    typeof item === 'function' || (typeof item === 'string' && Object.hasOwn(BUILT_IN_GUESSERS, item));
  demand(
    guesser === undefined || fits(guesser) || isListOf(guesser, fits),
    'guesser',
    "a function, or an array of functions, 'magic', 'declared', 'filename' and 'text'",
  );
}

function checkSecrets({ passwords, keys }: Options | Info): void {
  demand(
    keys === undefined || typeof keys === 'function' || isKeyList(keys),
    'keys',
    'an array of private keys or a function',
  );
  demand(
    passwords === undefined || typeof passwords === 'function' || isStringList(passwords),
    'passwords',
    'an array of strings or a function',
  );
}

const CHARSET_NAME = "the name of a charset, such as 'cp866' or 'shift_jis'";

/** Knowing the charsets takes loading them, so this is checked as each walk starts, and not by the constructor. */
export async function checkFilenameEncoding(label: string): Promise<void> {
  demand((await charsetsFor(label)).knows(label), 'filenameEncoding', CHARSET_NAME);
}

function isPlugin(value: unknown): boolean {
  const { name, types, expand } = (value ?? {}) as Partial<ExpanderPlugin>;
  return typeof name === 'string' && isStringList(types) && types.every(isTypePattern) && typeof expand === 'function';
}

export function limitsOf(given: Partial<Limits> = {}): Limits {
  demand(isObject(given), 'limits', 'an object');
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given)) {
    demand(Object.hasOwn(limits, name), `limits.${name}`, `one of ${Object.keys(limits).join(', ')}`);
    demand(
      value === undefined || (typeof value === 'number' && value >= 0),
      `limits.${name}`,
      'a number from 0, or Infinity',
    );
    limits[name as keyof Limits] = value ?? limits[name as keyof Limits];
  }
  return Object.freeze(limits);
}

function checkSignatures(signatures: SignatureOptions): void {
  demand(isObject(signatures), 'signatures', 'true, false or an object');
  const { trust, at } = signatures;
  const isCertificate = (item: unknown): boolean => typeof item === 'string' || isUint8Array(item);
  demand(
    trust === undefined || isListOf(trust, isCertificate),
    'signatures.trust',
    'an array of certificates, as PEM or DER',
  );
  demand(at === undefined || (at instanceof Date && !Number.isNaN(at.getTime())), 'signatures.at', 'a Date');
}

export function checkOptions(options: Options): void {
  demand(isObject(options), 'options', 'an object');
  const { plugins, mimeTypes, filenameEncoding, containers, signatures } = options;
  demand(
    plugins === undefined || isListOf(plugins, isPlugin),
    'plugins',
    'an array of objects with name, types and expand',
  );
  demand(mimeTypes === undefined || mimeTypes instanceof MimeTypes, 'mimeTypes', 'a MimeTypes');
  for (const key of ['strict', 'documents', 'eml'] as const)
    demand(options[key] === undefined || typeof options[key] === 'boolean', key, 'true or false');
  if (signatures !== undefined && typeof signatures !== 'boolean') checkSignatures(signatures);
  if (typeof containers !== 'boolean') checkExpects(containers, 'containers');
  checkSecrets(options);
  demand(
    filenameEncoding === undefined || (typeof filenameEncoding === 'string' && filenameEncoding),
    'filenameEncoding',
    CHARSET_NAME,
  );
}

export function checkInfo(info: Info): void {
  demand(isObject(info), 'info', 'an object');
  const { filename, contentType, signal, select, after } = info;
  demand(filename === undefined || typeof filename === 'string', 'filename', 'a string');
  demand(contentType === undefined || typeof contentType === 'string', 'contentType', 'a string');
  demand(signal === undefined || signal instanceof AbortSignal, 'signal', 'an AbortSignal');
  demand(select === undefined || typeof select === 'function', 'select', 'a function');
  if (after !== undefined) checkId(after, 'after');
  checkSecrets(info);
}

export function checkId(id: unknown, argument: string): void {
  const isId = typeof id === 'string' && (id === '0' || id.split('.').every((position) => /^[1-9]\d*$/.test(position)));
  demand(isId, argument, "the id of a part, such as '2.1'");
}
