import { systemName } from '#platform/system';
import { acceptedRanges, bestOffer } from './accept.js';
import { MIME_DB, RecordLayer } from './layers.js';
import { MimeType } from './mime-type.js';
import { bestClaimant } from './ranking.js';
import { SUPPLEMENT } from './records.js';
import { Table } from './table.js';
import { readTableFile } from './type-file.js';
import { bareType, dropPrefixes, simplify } from './type-name.js';

const BUILT_IN = new Table(MIME_DB, new RecordLayer(SUPPLEMENT));

export interface MimeTypesOptions {
  /** An Apache `mime.types` file or `mime-db` JSON that replaces the whole table. @default the built-in table */
  dbFile?: string | URL;
  /** Keep only types that have an extension. @default false */
  onlyComplete?: boolean;
  /** Keep only types that IANA lists. @default false */
  onlyIana?: boolean;
  /** Build no extension index: `mimeTypeOf` then finds nothing. @default false */
  skipExtensions?: boolean;
}

/** The value of an Accept header, or its ranges. A request without one accepts anything. */
export type AcceptHeader = string | readonly string[] | null | undefined;

/** A registry of media types. Instances are cheap and independent. */
export class MimeTypes {
  readonly #table: Table;
  readonly #options: MimeTypesOptions;
  readonly #added = new Map<string, MimeType>();
  /** Extension to simplified name: what `addType` claimed, and what lookups have settled so far. */
  readonly #owners = new Map<string, string>();

  #hasCompound = false;

  constructor(options: MimeTypesOptions = {}) {
    if (typeof options !== 'object' || options === null) throw new TypeError('options must be an object');
    const { dbFile } = options;
    if (dbFile !== undefined && typeof dbFile !== 'string' && !(dbFile instanceof URL)) {
      throw new TypeError('dbFile must be a path');
    }
    this.#options = { ...options };
    this.#table = dbFile === undefined ? BUILT_IN : new Table(new RecordLayer(readTableFile(dbFile)));
  }

  /** Looks up a type in any letter case and either spelling; parameters are ignored. */
  type(name: string): MimeType | undefined {
    const simplified = simplify(checkedString('name', name));
    return simplified === undefined ? undefined : this.#find(simplified);
  }

  /** Looks up an extension (`gif`, `.GIF`), a file name, or a POSIX or Windows path. */
  mimeTypeOf(nameOrExtension: string): MimeType | undefined {
    const path = checkedString('nameOrExtension', nameOrExtension);
    const dot = path.lastIndexOf('.');
    const slash = Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\'));
    if (this.#options.skipExtensions || slash > dot) return undefined;
    // Some `mime.types` files list extensions of two words, such as `spdx.json`.
    const start = dot > 0 ? Math.max(path.lastIndexOf('.', dot - 1), slash) + 1 : 0;
    const mayBeCompound = dot > 0 && (this.#hasCompound || this.#table !== BUILT_IN);
    return (mayBeCompound ? this.#owner(path.slice(start)) : undefined) ?? this.#owner(path.slice(dot + 1));
  }

  /** Adds types. One that is known already keeps its old extensions too; the extensions given now point to it. */
  addType(...types: MimeType[]): this {
    if (!types.every((type) => type instanceof MimeType)) throw new TypeError('types must be MimeType objects');
    for (const type of types) {
      if (type.system && systemName().search(type.system) < 0) continue;
      const known = this.#find(type.simplified);
      const merged = known && new MimeType({ ...type, extensions: [...known.extensions, ...type.extensions] });
      for (const name of [type.simplified, dropPrefixes(type.type)]) this.#added.set(name, merged ?? type);
      for (const extension of type.extensions) this.#owners.set(extension, type.simplified);
      this.#hasCompound ||= type.extensions.some((extension) => extension.includes('.'));
    }
    return this;
  }

  /** Every type, by name. */
  types(): MimeType[] {
    const names = [...this.#table.names(), ...this.#added.keys()];
    const types = new Set(names.flatMap((name) => this.#find(name) ?? []));
    return [...types].sort((a, b) => (a.type < b.type ? -1 : 1));
  }

  /** The name of every type, sorted. */
  listTypes(): string[] {
    return this.types().map((type) => type.type);
  }

  /** Every extension that `mimeTypeOf` knows, sorted. */
  extensions(): string[] {
    if (this.#options.skipExtensions) return [];
    return [...new Set(this.types().flatMap((type) => type.extensions))].sort();
  }

  /** The media ranges that a header accepts, best first, without their `q`. Malformed ones are skipped. */
  httpAccept(header: AcceptHeader): string[] {
    return acceptedRanges(headerText(header)).map(({ name, parameters }) => [name, ...parameters].join(';'));
  }

  /** The best of the types on offer, by RFC 9110. */
  httpAcceptBest(header: AcceptHeader, types: readonly (MimeType | string)[]): MimeType | undefined {
    const best = types[bestOffer(headerText(header), checkedArray('types', types).map(String))];
    if (typeof best !== 'string') return best;
    const type = bareType(best);
    return type === undefined ? undefined : (this.type(type) ?? new MimeType({ type }));
  }

  /** The file whose type the header likes best. */
  httpAcceptSelect(
    header: AcceptHeader,
    filenames: readonly string[],
  ): { filename: string; type: MimeType } | undefined {
    const types = checkedArray('filenames', filenames).map((filename) => this.mimeTypeOf(filename));
    const index = bestOffer(
      headerText(header),
      types.map((type) => type?.type),
    );
    const type = types[index];
    return type && { filename: filenames[index], type };
  }

  #find(simplified: string): MimeType | undefined {
    const added = this.#added.get(simplified);
    if (added) return added;
    const type = this.#table.type(simplified);
    if (this.#options.onlyIana && !type?.isRegistered) return undefined;
    return this.#options.onlyComplete && !type?.extensions.length ? undefined : type;
  }

  #owner(text: string): MimeType | undefined {
    const extension = text.toLowerCase();
    const settled = this.#owners.get(extension);
    if (settled) return this.#find(settled);
    const claimants = this.#table.claimants(extension).flatMap((name) => this.#find(dropPrefixes(name)) ?? []);
    if (claimants.length === 0) return undefined;
    const owner = bestClaimant(extension, claimants);
    this.#owners.set(extension, owner.simplified);
    return owner;
  }
}

function checkedString(argument: string, value: string): string {
  if (typeof value !== 'string') throw new TypeError(`${argument} must be a string`);
  return value;
}

function checkedArray<T>(argument: string, value: readonly T[]): readonly T[] {
  if (!Array.isArray(value)) throw new TypeError(`${argument} must be an array`);
  return value;
}

function headerText(header: AcceptHeader): string {
  return Array.isArray(header) ? header.join(',') : checkedString('header', (header as string | undefined) ?? '*/*');
}
