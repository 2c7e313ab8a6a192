import type { TypeRecord, TypeRecords } from './records.js';

/** One source of records. Names are spelt as the source spells them. */
export interface Layer {
  record(name: string): TypeRecord | undefined;
  names(): string[];
  /** The names that list an extension, in the source's order. */
  claimants(extension: string): readonly string[];
}

export class RecordLayer implements Layer {
  readonly #records: TypeRecords;
  #claims: Map<string, string[]> | undefined;

  constructor(records: TypeRecords) {
    this.#records = records;
  }

  record(name: string): TypeRecord | undefined {
    return this.#records[name];
  }

  names(): string[] {
    return Object.keys(this.#records);
  }

  claimants(extension: string): readonly string[] {
    this.#claims ??= this.#indexed();
    return this.#claims.get(extension) ?? [];
  }

  #indexed(): Map<string, string[]> {
    const claims = new Map<string, string[]>();
    for (const [name, record] of Object.entries(this.#records)) {
      for (const extension of record?.extensions ?? []) claims.set(extension, [...(claims.get(extension) ?? []), name]);
    }
    return claims;
  }
}

/** By about this many searches, unpacking would have been cheaper. */
const MOST_SEARCHES = 300;

function unpackedLine(line: string): [name: string, record: TypeRecord] {
  const [name, isIana, compressible, charset, extensions] = line.split(';');
  const record = {
    source: isIana ? 'iana' : undefined,
    compressible: compressible ? compressible === '1' : undefined,
    charset: charset || undefined,
    extensions: extensions ? extensions.trim().split(' ') : undefined,
  };
  return [name, record];
}

/**
 * Records as one text, written by `scripts/pack-types.js`. A program that meets a few types searches the text for them,
 * and so never pays for building thousands of objects.
 */
class PackedLayer implements Layer {
  readonly #text: string;
  #searches = 0;
  #unpacked: RecordLayer | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  record(name: string): TypeRecord | undefined {
    if (++this.#searches > MOST_SEARCHES) return this.#whole().record(name);
    const at = this.#text.indexOf(`\n${name};`);
    return at < 0 ? undefined : this.#lineAt(at + 1)[1];
  }

  names(): string[] {
    return this.#whole().names();
  }

  claimants(extension: string): readonly string[] {
    if (++this.#searches > MOST_SEARCHES) return this.#whole().claimants(extension);
    if (/\s/.test(extension)) return [];
    const names: string[] = [];
    const word = ` ${extension} `;
    for (let at = this.#text.indexOf(word); at >= 0; at = this.#text.indexOf(word, at + 1)) {
      names.push(this.#lineAt(at)[0]);
    }
    return names;
  }

  #lineAt(at: number): [name: string, record: TypeRecord] {
    return unpackedLine(this.#text.slice(this.#text.lastIndexOf('\n', at) + 1, this.#text.indexOf('\n', at)));
  }

  #whole(): RecordLayer {
    this.#searches = MOST_SEARCHES;
    this.#unpacked ??= new RecordLayer(Object.fromEntries(this.#text.slice(1, -1).split('\n').map(unpackedLine)));
    return this.#unpacked;
  }
}

/** The build puts `mime-db` here. */
declare const PACKED_TYPES: string;

export const MIME_DB: Layer = new PackedLayer(PACKED_TYPES);
