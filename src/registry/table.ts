import { MimeType, type TransferEncoding } from './mime-type.js';
import { PREFERRED_EXTENSIONS, type TypeRecord, type TypeRecords } from './records.js';
import { dropPrefixes, spellingsOf } from './type-name.js';

const TEXTUAL_APPLICATION = /(^application\/(json|ndjson|xml|xml-dtd|javascript|ecmascript|yaml)|\+(json|xml|yaml))$/;

function encodingOf(simplified: string): TransferEncoding | undefined {
  // RFC 2046, sections 5.2.2 and 5.2.3.
  if (simplified === 'message/partial' || simplified === 'message/external-body') return '7bit';
  // RFC 2045, section 6.4: a composite type is never encoded.
  if (simplified.startsWith('message/') || simplified.startsWith('multipart/')) return '8bit';
  return simplified === 'text/plain' || TEXTUAL_APPLICATION.test(simplified) ? '8bit' : undefined;
}

/** Read-only records, shared by any number of registries. Each type and the index are built on first use. */
export class Table {
  readonly #layers: readonly TypeRecords[];
  readonly #types = new Map<string, MimeType>();
  #claims: Map<string, string[]> | undefined;

  constructor(...layers: TypeRecords[]) {
    this.#layers = layers;
  }

  /** The one type that all spellings of `simplified` make. */
  type(simplified: string): MimeType | undefined {
    const known = this.#types.get(simplified);
    if (known) return known;
    const rows: (TypeRecord & { name: string })[] = [];
    for (const layer of this.#layers) {
      for (const name of spellingsOf(simplified)) if (layer[name]) rows.push({ ...layer[name], name });
    }
    if (rows.length === 0) return undefined;
    const main = rows.find((row) => row.source === 'iana') ?? rows.find((row) => row.extensions?.length) ?? rows[0];
    const extensions = [main, ...rows].flatMap((row) => row.extensions ?? []);
    const preferred = extensions.filter((extension) => extension === PREFERRED_EXTENSIONS.get(simplified));
    const type = new MimeType({
      type: main.name,
      extensions: [...preferred, ...extensions],
      encoding: encodingOf(simplified),
      charset: main.charset ?? rows.find((row) => row.charset)?.charset,
      isCompressible: main.compressible ?? rows.find((row) => row.compressible !== undefined)?.compressible,
      isRegistered: main.source === 'iana',
    });
    this.#types.set(simplified, type);
    return type;
  }

  /** Simplified names. */
  names(): string[] {
    return this.#layers.flatMap((layer) => Object.keys(layer).map(dropPrefixes));
  }

  /** For each extension, the names that claim it, as they are spelt in the records. */
  claims(): ReadonlyMap<string, readonly string[]> {
    if (this.#claims) return this.#claims;
    const claims = new Map<string, string[]>();
    for (const layer of this.#layers) {
      for (const name in layer) {
        const extensions = layer[name]?.extensions;
        for (let index = 0; extensions && index < extensions.length; index++) {
          const names = claims.get(extensions[index]);
          if (names) names.push(name);
          else claims.set(extensions[index], [name]);
        }
      }
    }
    this.#claims = claims;
    return claims;
  }
}
