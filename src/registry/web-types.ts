import { MimeTypes } from './mime-types.js';
import { sharedRegistry } from './shared-registry.js';
import { bareType } from './type-name.js';

/** A `node:http` or Express response, a Fetch `Headers`, or a mojo.js context. */
export type ContentTypeTarget =
  | { getHeader(name: string): unknown; setHeader(name: string, value: string): unknown }
  | { get(name: string): unknown; set(name: string, value: string): unknown }
  | { res: { headers: { get(name: string): unknown; set(name: string, value: string): unknown } } };

type HeaderMap = Extract<ContentTypeTarget, { get: unknown }>;

export interface WebTypesOptions {
  /** @default the shared registry */
  mimeTypes?: MimeTypes;
  /** Accepted and ignored, as by MojoX::MIME::Types. */
  types?: unknown;
}

function headersOf(target: ContentTypeTarget): HeaderMap {
  if (typeof target === 'object' && target !== null) {
    if ('setHeader' in target) {
      return { get: (name) => target.getHeader(name), set: (name, value) => target.setHeader(name, value) };
    }
    const headers = 'res' in target ? target.res?.headers : target;
    if (typeof headers?.get === 'function' && typeof headers.set === 'function') return headers;
  }
  throw new TypeError('target must be a node:http response, a Headers or a mojo.js context');
}

/** The registry as web frameworks ask for it: by extension, in strings. */
export class WebTypes {
  readonly mimeTypes: MimeTypes;
  /** Whole Content-Type values by extension, which beat the registry in `extType`, `detect` and `contentType`. */
  custom: Record<string, string> = {};

  constructor({ mimeTypes = sharedRegistry }: WebTypesOptions = {}) {
    if (!(mimeTypes instanceof MimeTypes)) throw new TypeError('mimeTypes must be a MimeTypes');
    this.mimeTypes = mimeTypes;
  }

  /** The type of an extension. */
  type(ext: string): string | undefined;
  /** Changes nothing: use `mimeTypes.addType` or `custom`. */
  type(ext: string, types: string | readonly string[]): this;
  type(ext: string, types?: string | readonly string[]): string | undefined | this {
    return types === undefined ? this.fileType(ext) : this;
  }

  /** The type of a file, by its name. */
  fileType(path: string): string | undefined {
    return this.mimeTypes.mimeTypeOf(path)?.type;
  }

  /** The Content-Type value for an extension, with a charset for text; `null` if it is unknown, as mojo.js expects. */
  extType(ext: string): string | null {
    if (Object.hasOwn(this.custom, ext)) return this.custom[ext];
    const type = this.mimeTypes.mimeTypeOf(ext);
    if (!type) return null;
    const charset = type.charset?.toLowerCase() ?? (type.mainType === 'text' ? 'utf-8' : undefined);
    return charset ? `${type.type}; charset=${charset}` : type.type;
  }

  /** For each extension, every type that claims it, the best first. */
  mapping(): Record<string, string[]> {
    const mapping: Record<string, string[]> = Object.create(null);
    for (const { type, extensions } of this.mimeTypes.types()) {
      for (const extension of extensions) {
        const others = mapping[extension] ?? [];
        mapping[extension] = this.fileType(extension) === type ? [type, ...others] : [...others, type];
      }
    }
    return mapping;
  }

  /** The extensions of the types that an Accept header names, the best type first. */
  detect(accept: string | null | undefined): string[] {
    const extensions = this.mimeTypes.httpAccept(accept).flatMap((range) => {
      const name = bareType(range);
      if (name === undefined) return [];
      const custom = Object.keys(this.custom).filter((extension) => bareType(this.custom[extension]) === name);
      return [...custom, ...(this.mimeTypes.type(name)?.extensions ?? [])];
    });
    return [...new Set(extensions)];
  }

  /** Sets Content-Type by an extension or a file name, unless it is set already. */
  contentType(target: ContentTypeTarget, by: { ext: string } | { file: string }): void {
    const headers = headersOf(target);
    const { ext, file } = (by ?? {}) as { ext?: string; file?: string };
    const name = ext ?? file;
    if (typeof name !== 'string') throw new TypeError('the second argument must be { ext } or { file }');
    if (headers.get('Content-Type')) return;
    const custom = this.custom[name.slice(name.lastIndexOf('.') + 1)];
    const value = typeof custom === 'string' ? custom : this.extType(ext ?? (name.includes('.') ? name : ''));
    headers.set('Content-Type', value ?? 'application/octet-stream');
  }
}
