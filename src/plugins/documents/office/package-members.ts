import { readXml } from '../../../codecs/xml/read-xml.js';
import { COMPOUND_SIGNATURE } from '../../../formats/compound/signatures.js';
import { Faults } from '../../../formats/faults.js';
import { readZip } from '../../../formats/zip/zip-reader.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { hasAt } from '../../../io/bytes.js';
import { faultOf } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { type RandomAccess, rangeAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { counted, filesInObject, isForeign, SIGNATURE_BYTES, withStored } from './embedded-object.js';

/** What a member is to its document. `macros` are its own though they are a compound file. */
export type MemberKind = 'own' | 'macros' | 'embedded' | 'foreign';

/** Names in a package match in any letter case. */
export const keyOf = (name = ''): string =>
  name
    .replaceAll('\\', '/')
    .replace(/^\.?\//, '')
    .toLowerCase();

export const PICTURE = /\.(png|jpe?g|gif|bmp|tiff?|emf|wmf|emz|wmz|svg|svm|wdp|pict?|pct)$/;

export const looksLikeXml = (opening: Buffer): boolean =>
  opening.length === 0 || /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(<|$)/.test(opening.toString('latin1'));

/** Reads a document that is a zip. */
export class Package {
  /** Those of the document's own members, which no entry carries. */
  readonly faults = new Faults();
  readonly #access: RandomAccess;
  readonly #context: Context;
  #nameBytes = 0;

  constructor(access: RandomAccess, context: Context) {
    this.#access = access;
    this.#context = context;
  }

  /** Shows `visit` each element of the XML members that `isWanted`. */
  async readManifests(
    isWanted: (key: string) => boolean,
    visit: (element: string, attributes: Record<string, string>, key: string) => void,
  ): Promise<void> {
    const { faults } = this;
    for await (const { filename, content } of faults.until(this.#members())) {
      const key = keyOf(filename);
      if (!isWanted(key)) continue;
      const chunks = content instanceof Uint8Array ? [content] : counted(content, this.#context);
      for await (const event of faults.until(readXml(chunks, `the document's ${key.slice(0, 80)}`, this.#context.work)))
        if (event.kind === 'open') visit(event.name, event.attributes, key);
    }
  }

  /** Call it for each name that is kept. A zip holds its names, so they cannot outweigh it unless they lead nowhere. */
  countName(name: string): void {
    this.#nameBytes += name.length;
    const excess = this.#nameBytes - this.#access.size;
    enforce(this.#context.limits, 'maxHeaderBytes', excess, "the document's list of parts");
  }

  /** The embedded files out of their wrapping, and the foreign members as they are. */
  async *files(kindOf: (key: string, opening: Buffer) => MemberKind): AsyncGenerator<Entry> {
    const context = this.#context;
    for await (const { filename, content, error } of this.#members()) {
      const reader = new ByteReader(content instanceof Uint8Array ? [content] : content);
      try {
        const fault = await reader.fill(SIGNATURE_BYTES).then(() => error, faultOf);
        const opening = reader.buffer.subarray(0, SIGNATURE_BYTES);
        const kind = kindOf(keyOf(filename), opening);
        const rest = content instanceof Uint8Array ? content : reader.stream();
        const name = kind === 'embedded' ? embeddedName(filename) : filename;
        if (kind === 'macros' || (kind === 'own' && !isForeign(opening))) {
          context.count({ entries: 1, bytes: content instanceof Uint8Array ? 0 : reader.buffer.length });
          this.faults.note(fault);
        } else if (kind === 'embedded' && !fault && hasAt(opening, 0, COMPOUND_SIGNATURE))
          yield* withStored(rest, context, (object) => filesInObject(object, context, name));
        else yield { content: rest, filename: name, error: fault };
      } finally {
        await reader.close();
      }
    }
    this.faults.throwFirst();
  }

  /** Small members come inflated, wanted or not. */
  async *#members(): AsyncGenerator<Entry> {
    for await (const entry of readZip(async () => rangeAccess(this.#access, 0, this.#access.size), this.#context)) {
      if (entry.content instanceof Uint8Array) this.#context.count({ bytes: entry.content.length });
      yield entry;
    }
  }
}

/** `oleObject1.bin` and `Object 1` say nothing, and a part without a name gets the extension of its type. */
function embeddedName(path = ''): string | undefined {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1).slice(-255);
  return name.includes('.') && !/\.bin$/i.test(name) ? name : undefined;
}
