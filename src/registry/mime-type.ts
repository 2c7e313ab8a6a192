import { dropPrefixes, isTypeName, simplify } from './type-name.js';

const ENCODINGS = ['7bit', '8bit', 'base64', 'quoted-printable'] as const;
const SIGNATURES = ['pgp', 'pgp-keys', 'pgp-signature', 'pkcs10', 'pkcs7-mime', 'pkcs7-signature'];

/** How content of a type is best sent in mail. */
export type TransferEncoding = (typeof ENCODINGS)[number];

export interface MimeTypeOptions {
  /** `type/subtype`, in any letter case. */
  type: string;
  /** @default `type` without `x-` in either half */
  simplified?: string;
  /** Without dots, the preferred one first. @default [] */
  extensions?: readonly string[];
  /** @default 'quoted-printable' for `text/*`, else 'base64' */
  encoding?: TransferEncoding;
  /** The type takes part in lookups only where this matches `process.platform`. @default every system */
  system?: RegExp;
  /** The charset that the type implies. @default undefined */
  charset?: string;
  /** @default true for `text/*` */
  isCompressible?: boolean;
  /** @default true unless a half begins with `x-` */
  isRegistered?: boolean;
}

/** One media type and the facts about it. Immutable. */
export class MimeType {
  readonly type: string;
  /** `type` without `x-` in either half: the form in which types are compared. */
  readonly simplified: string;
  readonly mainType: string;
  readonly subType: string;
  readonly extensions: readonly string[];
  readonly encoding: TransferEncoding;
  readonly system: RegExp | undefined;
  readonly charset: string | undefined;
  readonly isCompressible: boolean;
  /** Whether IANA lists it. */
  readonly isRegistered: boolean;
  /** Whether its encoding is base64. */
  readonly isBinary: boolean;
  readonly isAscii: boolean;
  /** Whether it is a PGP or PKCS signature or key. */
  readonly isSignature: boolean;

  constructor(options: MimeTypeOptions) {
    this.type = checkedName('type', options?.type);
    const { simplified, extensions = [], encoding, system } = options;
    if (!Array.isArray(extensions) || extensions.some((extension) => typeof extension !== 'string' || !extension)) {
      throw new TypeError('extensions must be an array of strings that are not empty');
    }
    if (encoding !== undefined && !ENCODINGS.includes(encoding)) {
      throw new TypeError(`encoding must be one of ${ENCODINGS.join(', ')}`);
    }
    if (system !== undefined && !(system instanceof RegExp)) throw new TypeError('system must be a RegExp');

    this.simplified = simplified === undefined ? dropPrefixes(this.type) : checkedName('simplified', simplified);
    [this.mainType, this.subType] = this.simplified.split('/');
    this.extensions = Object.freeze([...new Set(extensions.map((name) => name.replace(/^\./, '').toLowerCase()))]);
    this.encoding = encoding ?? (this.mainType === 'text' ? 'quoted-printable' : 'base64');
    this.system = system;
    this.charset = options.charset;
    this.isCompressible = options.isCompressible ?? this.mainType === 'text';
    this.isRegistered = options.isRegistered ?? dropPrefixes(this.type) === this.type;
    this.isBinary = this.encoding === 'base64';
    this.isAscii = !this.isBinary;
    this.isSignature = this.mainType === 'application' && SIGNATURES.includes(this.subType);
    Object.freeze(this);
  }

  /** `'x-xyz/x-abc'` gives `'xyz/abc'`; what is no type gives `undefined`. */
  static simplified(type: string): string | undefined {
    return typeof type === 'string' ? simplify(type) : undefined;
  }

  /** Compares simplified forms. */
  equals(other: MimeType | string): boolean {
    if (other instanceof MimeType) return this.simplified === other.simplified;
    const simplified = MimeType.simplified(other);
    return simplified === this.simplified || simplified === dropPrefixes(this.type);
  }

  toString(): string {
    return this.type;
  }

  toJSON(): string {
    return this.type;
  }
}

function checkedName(option: string, value: unknown): string {
  const name = typeof value === 'string' ? value.toLowerCase() : '';
  if (!isTypeName(name)) throw new TypeError(`${option} must look like 'text/plain', not ${JSON.stringify(value)}`);
  return name;
}
