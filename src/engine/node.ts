import type { MailEntry } from '../formats/entry.js';
import { type TypeKnowledge, UNKNOWN } from '../guessers/type-knowledge.js';
import { EMPTY } from '../io/bytes.js';
import type { ExpandError } from '../io/expand-error.js';
import type { Feed } from '../io/feed.js';
import type { Entry, ExpandContext, ExpanderPlugin, PartHeaders, PartInfo } from '../plugins/contract.js';
import { isSidecar, safeName, safePath, splitExtension } from './names.js';

/** A leaf or a container, with what the engine knows of it beyond its `PartInfo`. */
export interface Node {
  readonly info: PartInfo;
  feed: Feed;
  readonly parent: Node | undefined;
  /** The safe file name that it was given, if any. */
  readonly name: string | undefined;
  /** The safe folders in its stored name, each with its slash. */
  readonly storedFolders: string;
  /** The path of its folder, with a slash at the end unless it is the top. */
  readonly folder: string;
  /** Whether it stands where its container stood, as a gzip's content does. */
  readonly takesPlace: boolean;
  /** Whether it is the input, or takes the input's place. Its name is then left out of the paths inside it. */
  readonly isTop: boolean;
  /** The type that it is labelled with, parameters and all. */
  readonly contentType: string | undefined;
  /** How many containers and multiparts are around it. */
  readonly nesting: number;
  /** Whether it holds the rest of the mail around it. */
  readonly isWrapper: boolean;
  readonly isDecrypted: boolean;
  /** What a format of mail says of it. */
  readonly mail: MailEntry | undefined;
  /** The way to its entries, where they do not come from its own bytes: a mail in a store, or joined volumes. */
  expand: ((context: ExpandContext) => AsyncIterable<Entry>) | undefined;
  /**
   * Set on a volume that has waited. The main one of a joined set has the `plugin` that opens it, and the `others`. Any
   * other may have what is wrong with its set, or be due to arrive whole.
   */
  volume: { plugin?: ExpanderPlugin; others?: Node[]; fault?: ExpandError; isWhole?: boolean } | undefined;
}

/** What a walk hands out: a node as it is, or a part that stands for a container which failed. */
export interface Leaf {
  readonly node: Node;
  readonly info: PartInfo;
  readonly feed: Feed;
  /** Set where it is no file: the empty part that carries a container's fault, or the mark at the end of a mail. */
  readonly marks?: 'fault' | 'end';
}

type Labels = Omit<Entry, 'content'>;

const NO_HEADERS: PartHeaders = Object.freeze({
  raw: EMPTY,
  get: () => undefined,
  getAll: () => [],
  addresses: () => [],
  toJSON: () => [],
  *[Symbol.iterator]() {},
});

/** In lower case. */
export function withoutParameters(contentType: string): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

function charsetIn(contentType: string): string | undefined {
  return contentType.includes(';') ? /;\s?charset="?([\w.:+-]{1,60})/i.exec(contentType)?.[1].toLowerCase() : undefined;
}

/** Until it is typed, it has no `filename` or `path`. */
export function describe(entry: Labels, id: string, parent: PartInfo | undefined): PartInfo {
  const { contentType, modified } = entry;
  return {
    id,
    filename: '',
    originalName: entry.originalName || entry.filename || undefined,
    path: '',
    type: UNKNOWN,
    declaredType: (contentType && withoutParameters(contentType)) || undefined,
    charset: entry.charset ?? (contentType && charsetIn(contentType)),
    disposition: entry.disposition,
    contentId: entry.contentId,
    modified: Number.isNaN(modified?.getTime()) ? undefined : modified,
    statedSize: entry.statedSize,
    headers: entry.headers ?? NO_HEADERS,
    message: entry.message ?? parent?.message,
    envelope: entry.mail?.stored?.envelope,
    role: entry.role ?? 'attachment',
    signatures: [...(entry.protection?.signatures ?? []), ...(parent?.signatures ?? [])],
    isOpened: false,
    parent,
    depth: parent ? parent.depth + 1 : 0,
    error: undefined,
  };
}

export function inputNode(labels: Labels, feed: Feed): Node {
  const info = describe(labels, '0', undefined);
  const { name } = safePath(labels.filename ?? '');
  return {
    info,
    feed,
    parent: undefined,
    name,
    storedFolders: '',
    folder: '',
    takesPlace: false,
    isTop: true,
    contentType: labelOf(labels),
    nesting: 0,
    isWrapper: false,
    isDecrypted: false,
    mail: undefined,
    expand: undefined,
    volume: undefined,
  };
}

function labelOf({ contentType, impliedType }: Labels): string | undefined {
  return contentType?.includes('/') ? contentType : (impliedType ?? contentType);
}

/** A copy of a built-in plugin has both names of the option, and may turn off either. */
export function replacesContainer({ replacesContainer: current, compressor: older }: ExpanderPlugin): boolean {
  return Boolean((current ?? older) && (older ?? current));
}

function withoutSuffix(name: string, plugin: ExpanderPlugin, knowledge: TypeKnowledge): string {
  const [stem, extension] = splitExtension(name);
  const suffix = extension.slice(1).toLowerCase();
  if (plugin.suffixes) return Object.hasOwn(plugin.suffixes, suffix) ? safeName(stem + plugin.suffixes[suffix]) : name;
  // An extension that is some other format's belongs to the content.
  const named = knowledge.mimeTypes.mimeTypeOf(suffix);
  return !named || knowledge.about(named.type)?.plugin?.name === plugin.name ? safeName(stem) : name;
}

/** @param position from 1 */
export function childNode(
  parent: Node,
  plugin: ExpanderPlugin,
  entry: Entry,
  position: number,
  feed: Feed,
  knowledge: TypeKnowledge,
): Node {
  const info = describe(entry, parent.parent ? `${parent.info.id}.${position}` : String(position), parent.info);
  const stored = entry.filename ? safePath(entry.filename) : undefined;
  const takesPlace = replacesContainer(plugin);
  const storedFolders = (!takesPlace && stored?.folders) || '';
  let name = stored?.name;
  if (takesPlace) {
    if (!entry.keepsName) name = (parent.name && withoutSuffix(parent.name, plugin, knowledge)) || name;
    info.disposition ??= parent.info.disposition;
    info.contentId ??= parent.info.contentId;
    info.modified ??= parent.info.modified;
    info.role = entry.role ?? parent.info.role;
  } else if (info.role === 'attachment' && name && isSidecar(storedFolders, name)) info.role = 'sidecar';
  return {
    info,
    feed,
    parent,
    name,
    storedFolders,
    folder: takesPlace ? parent.folder : (parent.isTop ? '' : `${parent.info.path}/`) + storedFolders,
    takesPlace,
    isTop: parent.isTop && takesPlace,
    contentType: labelOf(entry),
    nesting: parent.nesting + 1 + (entry.nesting ?? 0),
    isWrapper: entry.mail?.isWrapper ?? (takesPlace && parent.isWrapper),
    isDecrypted: entry.protection?.isDecrypted ?? false,
    mail: entry.mail,
    expand: entry.mail?.stored?.expand,
    volume: undefined,
  };
}

/** Sets the type, and with it the name and the path. */
export function settle({ info, name, folder }: Node, type: string, { mimeTypes }: TypeKnowledge): void {
  info.type = type;
  info.filename =
    name ?? safeName(`part-${info.id.replaceAll('.', '-')}.${mimeTypes.type(type)?.extensions[0] ?? 'bin'}`);
  info.path = folder + info.filename;
}
