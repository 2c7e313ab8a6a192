import type { Layer } from './layers.js';
import { MimeType, type TransferEncoding } from './mime-type.js';
import { PREFERRED_EXTENSIONS, type TypeRecord } from './records.js';
import { dropPrefixes, spellingsOf } from './type-name.js';

const TEXTUAL_APPLICATION = /(^application\/(json|ndjson|xml|xml-dtd|javascript|ecmascript|yaml)|\+(json|xml|yaml))$/;

function encodingOf(simplified: string): TransferEncoding | undefined {
  // RFC 2046, sections 5.2.2 and 5.2.3.
  if (simplified === 'message/partial' || simplified === 'message/external-body') return '7bit';
  // RFC 2045, section 6.4: a composite type is never encoded.
  if (simplified.startsWith('message/') || simplified.startsWith('multipart/')) return '8bit';
  return simplified === 'text/plain' || TEXTUAL_APPLICATION.test(simplified) ? '8bit' : undefined;
}

/** Read-only records, shared by any number of registries. Each type is built on first use. */
export class Table {
  readonly #layers: readonly Layer[];
  readonly #types = new Map<string, MimeType>();

  constructor(...layers: Layer[]) {
    this.#layers = layers;
  }

  /** The one type that all spellings of `simplified` make. */
  type(simplified: string): MimeType | undefined {
    const known = this.#types.get(simplified);
    if (known) return known;
    const rows: (TypeRecord & { name: string })[] = [];
    for (const layer of this.#layers) {
      for (const name of spellingsOf(simplified)) {
        const record = layer.record(name);
        if (record) rows.push({ ...record, name });
      }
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
    return this.#layers.flatMap((layer) => layer.names().map(dropPrefixes));
  }

  /** The names that claim an extension, as they are spelt in the records. */
  claimants(extension: string): string[] {
    return this.#layers.flatMap((layer) => layer.claimants(extension));
  }
}
