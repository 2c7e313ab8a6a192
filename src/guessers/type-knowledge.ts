import { BoundedMap } from '../io/bounded-map.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { defaultPlugins } from '../plugins/index.js';
import type { MimeTypes } from '../registry/mime-types.js';
import { sharedRegistry } from '../registry/shared-registry.js';
import { bareType, dropPrefixes } from '../registry/type-name.js';

export const UNKNOWN = 'application/octet-stream';

/** What senders and `file-type` call a type, without `x-`, for each name that the registry prefers. */
const OTHER_NAMES: Record<string, string[]> = {
  'application/gzip': [
    'application/gzip-compressed',
    'application/gzipped',
    'application/gunzip',
    'application/compressed-tar',
    'application/gtar-compressed',
    'application/tar+gzip',
  ],
  'application/pdf': ['application/acrobat'],
  'application/vnd.ms-outlook': ['application/ms-outlook', 'application/msoutlook'],
  'application/vnd.ms-tnef': ['application/ms-tnef', 'application/tnef'],
  'application/vnd.rar': ['application/rar', 'application/rar-compressed'],
  'application/vnd.sqlite3': ['application/sqlite3'],
  'application/x-archive': ['application/unix-archive'],
  'application/x-bzip2': ['application/bzip'],
  'application/x-debian-package': ['application/deb'],
  'application/x-tar': ['application/gtar', 'application/ustar'],
  'application/zip': ['application/zip-compressed', 'multipart/zip'],
  'audio/x-aiff': ['audio/aiff'],
  'image/jpeg': ['image/jpg', 'image/pjpeg'],
  'video/x-msvideo': ['video/vnd.avi'],
};
const ALIASES = new Map(Object.entries(OTHER_NAMES).flatMap(([name, others]) => others.map((other) => [other, name])));

/** The registry calls these `application/octet-stream`, as web servers do; a scanner wants to know more. */
const DOWNLOADS = new Map<string | undefined, string>([
  ['.deb', 'application/x-debian-package'],
  ['.dll', 'application/x-msdownload'],
  ['.dmg', 'application/x-apple-diskimage'],
  ['.exe', 'application/x-msdownload'],
  ['.iso', 'application/x-iso9660-image'],
  ['.msi', 'application/x-msdownload'],
]);

/** The built-in plugins that may recognise text which opens in ASCII. */
const TEXT_FORMATS = /^(7-zip|smime|openpgp|multipart|mbox|emlx|mail|binhex|uuencode)$/;

/** Types that say only "a file". */
const GENERIC =
  /^(?!(application|audio|font|image|message|model|multipart|text|video|chemical|conference)\/)|\/(octet-?streams?|octec-stream|unknown|binary|(force-?)?download|save(-as)?|file|attachment|base64|compressed|data|none|null)$/;

/** A bare type in the form in which the expander compares types. */
export function comparable(type: string): string {
  const simplified = dropPrefixes(type);
  const alias = ALIASES.get(simplified);
  return alias ? dropPrefixes(alias) : simplified;
}

interface Known {
  /** In the registry's spelling. */
  type: string;
  isGeneric: boolean;
  /** Its usual extension, with the dot. */
  ending: string;
  /** The first plugin that takes it. */
  plugin: ExpanderPlugin | undefined;
  /** The first plugin that knows its signature. */
  recognizer: ExpanderPlugin | undefined;
  /** Every plugin that searches documents of this type. */
  searchers: ExpanderPlugin[];
}

/** Senders choose the types, so only so many are remembered. */
const MOST_REMEMBERED = 1000;

/** What one expander knows of types: its registry and its plugins. */
export class TypeKnowledge {
  readonly mimeTypes: MimeTypes;
  /** Whether it has nothing of the user's. */
  readonly isBuiltIn: boolean;
  /** Formats are known by their bytes even where no plugin is there to open them. */
  readonly recognizers: readonly ExpanderPlugin[];
  /** Those of them whose formats may be plain text. */
  readonly textRecognizers: readonly ExpanderPlugin[];
  /** Those that open containers. */
  readonly plugins: readonly ExpanderPlugin[];
  readonly joiners: readonly ExpanderPlugin[];
  readonly #searchers: readonly ExpanderPlugin[];
  readonly #remembered = new BoundedMap<string, Known>(MOST_REMEMBERED);

  constructor(mimeTypes: MimeTypes, plugins: readonly ExpanderPlugin[]) {
    this.mimeTypes = mimeTypes;
    this.isBuiltIn = mimeTypes === sharedRegistry && plugins === defaultPlugins;
    this.plugins = plugins.filter((plugin) => !plugin.isForDocuments);
    this.joiners = plugins.filter((plugin) => plugin.volumes);
    this.#searchers = plugins.filter((plugin) => plugin.isForDocuments);
    this.recognizers = [...new Set([...plugins, ...defaultPlugins])].filter(
      (plugin) => plugin.recognize && !plugin.isForDocuments,
    );
    this.textRecognizers = this.recognizers.filter(
      (plugin) => TEXT_FORMATS.test(plugin.name) || !defaultPlugins.includes(plugin),
    );
  }

  /** `undefined` if the value holds no type. */
  about(value: string): Known | undefined {
    const known = this.#remembered.get(value);
    if (known) return known;
    const name = bareType(value);
    if (name === undefined) return undefined;
    if (name !== value) return this.about(name);
    const key = comparable(name);
    const family = `${key.slice(0, key.indexOf('/'))}/*`;
    const takes = ({ types }: ExpanderPlugin): boolean =>
      types.some((type) => type === family || comparable(bareType(type) ?? '') === key);
    const plugin = this.plugins.find(takes);
    const type = this.mimeTypes.type(key)?.type ?? ALIASES.get(dropPrefixes(name)) ?? name;
    const found = {
      type,
      ending: `.${this.mimeTypes.type(type)?.extensions[0] ?? 'bin'}`,
      isGeneric: !plugin && GENERIC.test(key),
      plugin,
      recognizer: plugin ?? this.recognizers.find(takes),
      searchers: this.#searchers.filter((searcher) => searcher.types.includes('*/*') || takes(searcher)),
    };
    this.#remembered.set(name, found);
    return found;
  }

  /** The type that a label names, unless it is generic. */
  specific(value: string | undefined): string | undefined {
    const known = value === undefined ? undefined : this.about(value);
    return known?.isGeneric ? undefined : known?.type;
  }

  /** The type that a file name gives, unless it is generic. */
  named(filename: string | undefined): string | undefined {
    // A file called `zip` has no extension.
    const type = filename?.includes('.') ? this.mimeTypes.mimeTypeOf(filename)?.type : undefined;
    return this.specific(type === UNKNOWN ? DOWNLOADS.get(filename?.slice(-4).toLowerCase()) : type);
  }
}
