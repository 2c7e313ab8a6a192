import { MimeType, type TransferEncoding } from './mime-type.js';
import { MimeTypes } from './mime-types.js';
import { readApacheFile } from './type-file.js';

/** The registry behind the functions here, and the default wherever one is taken as an option. */
export const sharedRegistry = new MimeTypes();

/** The type and transfer encoding for a file name or an extension; two empty strings if it is unknown. */
export function bySuffix(nameOrExtension: string): [type: string, encoding: TransferEncoding | ''] {
  const type = sharedRegistry.mimeTypeOf(nameOrExtension);
  return type ? [type.type, type.encoding] : ['', ''];
}

/** A row for each extension of the types that match. A string with a slash is a whole name; any other is a pattern. */
export function byMediatype(type: string | RegExp): [extension: string, type: string, encoding: TransferEncoding][] {
  return matchingTypes(type).flatMap((found) =>
    found.extensions.map((extension): [string, string, TransferEncoding] => [extension, found.type, found.encoding]),
  );
}

function matchingTypes(wanted: string | RegExp): MimeType[] {
  if (wanted instanceof RegExp) return sharedRegistry.types().filter(({ type }) => type.search(wanted) >= 0);
  if (typeof wanted !== 'string') throw new TypeError('type must be a string or a RegExp');
  if (wanted.includes('/')) return [sharedRegistry.type(wanted) ?? []].flat();
  try {
    return matchingTypes(new RegExp(wanted, 'i'));
  } catch (cause) {
    throw new TypeError(`type ${JSON.stringify(wanted)} is neither a type nor a valid pattern`, { cause });
  }
}

/**
 * Reads an Apache `mime.types` file into a registry, leaving alone the extensions that it knows.
 * @returns how many extensions were added
 */
export function importMimeTypes(path: string | URL, into: MimeTypes = sharedRegistry): number {
  if (typeof path !== 'string' && !(path instanceof URL)) throw new TypeError('path must be a string or a URL');
  if (!(into instanceof MimeTypes)) throw new TypeError('into must be a MimeTypes');
  const known = new Set(into.types().flatMap((type) => type.extensions));
  const before = known.size;
  for (const [type, listed] of readApacheFile(path)) {
    const extensions = listed.filter((extension) => !known.has(extension));
    for (const extension of extensions) known.add(extension);
    const existing = into.type(type);
    if (!existing || extensions.length > 0) into.addType(new MimeType({ type, ...existing, extensions }));
  }
  return known.size - before;
}
