import { readXml } from '../../../codecs/xml/read-xml.js';
import { COMPOUND_SIGNATURE } from '../../../formats/compound/signatures.js';
import { readZip } from '../../../formats/zip/zip-reader.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { hasAt } from '../../../io/bytes.js';
import { type ExpandError, isFault } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { filesInObject, isForeign, SIGNATURE_BYTES, withStored } from './embedded-object.js';

/** What a member is to its document. `macros` are its own though they are a compound file. */
export type Standing = 'own' | 'macros' | 'embedded' | 'stranger';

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
  /** The first fault in the document's own members, which no entry carries. */
  fault: ExpandError | undefined;
  readonly #access: RandomAccess;
  readonly #context: Context;

  constructor(access: RandomAccess, context: Context) {
    this.#access = access;
    this.#context = context;
  }

  /** Shows `visit` each element of the XML members that `isWanted`. */
  async readManifests(
    isWanted: (key: string) => boolean,
    visit: (element: string, attributes: Record<string, string>, key: string) => void,
  ): Promise<void> {
    await this.#tolerate(async () => {
      for await (const { filename, content } of this.#members()) {
        const key = keyOf(filename);
        if (!isWanted(key)) continue;
        await this.#tolerate(async () => {
          for await (const event of readXml(
            this.#charged(content),
            `the document's ${key.slice(0, 80)}`,
            this.#context.work,
          ))
            if (event.kind === 'open') visit(event.name, event.attributes, key);
        });
      }
    });
  }

  /** The embedded files out of their wrapping, and the strangers as they are. */
  async *files(standingOf: (key: string, opening: Buffer) => Standing): AsyncGenerator<Entry> {
    const context = this.#context;
    for await (const entry of this.#members()) {
      const { filename, content, error } = entry;
      const reader = new ByteReader(content instanceof Uint8Array ? [content] : content);
      try {
        let fault = error;
        await reader.fill(SIGNATURE_BYTES).catch((thrown) => {
          if (!isFault(thrown)) throw thrown;
          fault = thrown;
        });
        const opening = reader.buffer.subarray(0, SIGNATURE_BYTES);
        const standing = standingOf(keyOf(filename), opening);
        const rest = content instanceof Uint8Array ? content : reader.stream();
        const name = standing === 'embedded' ? embeddedName(filename) : filename;
        if (standing === 'macros' || (standing === 'own' && !isForeign(opening))) {
          context.count({ entries: 1, bytes: content instanceof Uint8Array ? 0 : reader.buffer.length });
          this.fault ??= fault;
        } else if (standing === 'embedded' && !fault && hasAt(opening, 0, COMPOUND_SIGNATURE))
          yield* withStored(rest, context, (object) => filesInObject(object, context, name));
        else yield { content: rest, filename: name, error: fault };
      } finally {
        await reader.close();
      }
    }
    if (this.fault) throw this.fault;
  }

  /** Small members come inflated, wanted or not. */
  async *#members(): AsyncGenerator<Entry> {
    for await (const entry of readZip(async () => ({ ...this.#access, close: async () => {} }), this.#context)) {
      if (entry.content instanceof Uint8Array) this.#context.count({ bytes: entry.content.length });
      yield entry;
    }
  }

  async *#charged(content: Entry['content']): AsyncGenerator<Uint8Array> {
    for await (const chunk of content instanceof Uint8Array ? [content] : content) {
      if (chunk !== content) this.#context.count({ bytes: chunk.length });
      yield chunk;
    }
  }

  async #tolerate(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!isFault(error)) throw error;
      this.fault ??= error;
    }
  }
}

/** `oleObject1.bin` and `Object 1` say nothing, and a part without a name gets the extension of its type. */
function embeddedName(path = ''): string | undefined {
  const name = path.slice(path.search(/[^/\\]{0,255}$/));
  return name.includes('.') && !/\.bin$/i.test(name) ? name : undefined;
}
