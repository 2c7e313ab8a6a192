// These answer as the package `mime-types` does. Where its table has no answer, the shared registry is asked.
import { MIME_DB, RecordLayer } from './layers.js';
import { FURTHER_TYPES } from './records.js';
import { sharedRegistry } from './shared-registry.js';
import { bareType } from './type-name.js';

/** The build puts here what `mime-types` picks for each extension that several types claim. */
declare const DISPUTED_EXTENSIONS: Record<string, string>;

const FURTHER = new RecordLayer(FURTHER_TYPES);

function nameIn(type: unknown): string | undefined {
  return typeof type === 'string' ? bareType(type.trimStart().split(/\s/, 1)[0]) : undefined;
}

/** The type of an extension, a file name or a path. */
export function lookup(path: string): string | false {
  if (typeof path !== 'string') return false;
  const dot = path.lastIndexOf('.');
  const ending = path.slice(dot + 1).toLowerCase();
  // In a path, a name that begins with its only dot has no extension.
  if (path[dot - 1] === '/' || /[/\\]/.test(ending)) return false;
  const claimants = MIME_DB.claimants(ending);
  if (claimants.length > 1) return DISPUTED_EXTENSIONS[ending];
  return claimants[0] ?? sharedRegistry.mimeTypeOf(ending)?.type ?? FURTHER.claimants(ending)[0] ?? false;
}

/** The first extension of a type, without a dot. Parameters are ignored. */
export function extension(type: string): string | false {
  const name = nameIn(type);
  if (!name) return false;
  const records = [MIME_DB.record(name), sharedRegistry.type(name), FURTHER.record(name)];
  return records.flatMap((record) => record?.extensions ?? [])[0] ?? false;
}

/** The charset that a type implies, which is UTF-8 for all text. */
export function charset(type: string): string | false {
  const name = nameIn(type);
  const record = name === undefined ? undefined : (MIME_DB.record(name) ?? sharedRegistry.type(name));
  return record?.charset ?? (/^\s*text\//i.test(type) && 'UTF-8');
}

/** A whole Content-Type value, with its charset, for a type, an extension or a file name. */
export function contentType(typeOrName: string): string | false {
  const type = typeof typeOrName === 'string' && typeOrName.includes('/') ? typeOrName : lookup(typeOrName);
  const implied = type && !type.includes('charset') && charset(type);
  return implied ? `${type}; charset=${implied.toLowerCase()}` : type;
}
