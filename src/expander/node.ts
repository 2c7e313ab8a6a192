import { type TypeKnowledge, UNKNOWN } from '../guessers/type-knowledge.js';
import { EMPTY } from '../io/bytes.js';
import type { Feed } from '../io/feed.js';
import type { Entry, ExpanderPlugin, PartHeaders, PartInfo } from '../plugins/contract.js';
import { safeName, safePath, splitExtension } from './names.js';

/** A leaf or a container, with what the engine knows of it beyond its `PartInfo`. */
export interface Node {
  readonly info: PartInfo;
  readonly feed: Feed;
  readonly parent: Node | undefined;
  /** The safe file name that it was given, if any. */
  readonly name: string | undefined;
  /** The path of its folder, with a slash at the end unless it is the top. */
  readonly folder: string;
  /** Whether it is the input, or takes the input's place. Its name is then left out of the paths inside it. */
  readonly isTop: boolean;
  /** The type that it is labelled with, parameters and all. */
  readonly contentType: string | undefined;
  /** How many containers and multiparts are around it. */
  readonly nesting: number;
  /** Whether a part has carried `feed.error`. */
  isReported: boolean;
}

type Description = Omit<Entry, 'content'>;

const NO_HEADERS: PartHeaders = Object.freeze({
  raw: EMPTY,
  get: () => undefined,
  getAll: () => [],
  toJSON: () => [],
  *[Symbol.iterator]() {},
});

/** Until it is typed, it has no `filename` or `path`. */
export function describe(entry: Description, id: string, parent: PartInfo | undefined): PartInfo {
  const { contentType, modified } = entry;
  return {
    id,
    filename: '',
    originalName: entry.filename || undefined,
    path: '',
    type: UNKNOWN,
    declaredType: contentType?.split(';', 1)[0].trim().toLowerCase() || undefined,
    charset: entry.charset ?? (contentType && /;\s?charset="?([\w.:+-]{1,60})/i.exec(contentType)?.[1].toLowerCase()),
    disposition: entry.disposition,
    contentId: entry.contentId,
    modified: Number.isNaN(modified?.getTime()) ? undefined : modified,
    headers: entry.headers ?? NO_HEADERS,
    message: entry.message ?? parent?.message,
    parent,
    depth: parent ? parent.depth + 1 : 0,
    error: undefined,
  };
}

export function inputNode(labels: Description, feed: Feed): Node {
  const info = describe(labels, '0', undefined);
  const { name } = safePath(labels.filename ?? '');
  return {
    info,
    feed,
    parent: undefined,
    name,
    folder: '',
    isTop: true,
    contentType: labels.contentType,
    nesting: 0,
    isReported: false,
  };
}

function withoutSuffix(name: string, compressor: ExpanderPlugin, knowledge: TypeKnowledge): string {
  const [stem, extension] = splitExtension(name);
  const suffix = extension.slice(1).toLowerCase();
  if (compressor.suffixes)
    return Object.hasOwn(compressor.suffixes, suffix) ? safeName(stem + compressor.suffixes[suffix]) : name;
  // An extension that is some other format's belongs to the content.
  const named = knowledge.mimeTypes.mimeTypeOf(suffix);
  return !named || knowledge.about(named.type)?.plugin?.name === compressor.name ? safeName(stem) : name;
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
  let name = stored?.name;
  let folder = (parent.isTop ? '' : `${parent.info.path}/`) + (stored?.folders ?? '');
  if (plugin.compressor) {
    name = (parent.name && withoutSuffix(parent.name, plugin, knowledge)) || name;
    folder = parent.folder;
    info.disposition ??= parent.info.disposition;
    info.contentId ??= parent.info.contentId;
    info.modified ??= parent.info.modified;
  }
  return {
    info,
    feed,
    parent,
    name,
    folder,
    isTop: parent.isTop && plugin.compressor === true,
    contentType: entry.contentType?.includes('/') ? entry.contentType : (entry.impliedType ?? entry.contentType),
    nesting: parent.nesting + 1 + (entry.nesting ?? 0),
    isReported: false,
  };
}

/** Sets the type, and with it the name and the path. */
export function settle({ info, name, folder }: Node, type: string, { mimeTypes }: TypeKnowledge): void {
  info.type = type;
  info.filename =
    name ?? safeName(`part-${info.id.replaceAll('.', '-')}.${mimeTypes.type(type)?.extensions[0] ?? 'bin'}`);
  info.path = folder + info.filename;
}
