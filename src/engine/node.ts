import type { MailEntry } from '../formats/entry.js';
import { type TypeKnowledge, UNKNOWN } from '../guessers/type-knowledge.js';
import { EMPTY } from '../io/bytes.js';
import type { ExpandError } from '../io/expand-error.js';
import type { Feed } from '../io/feed.js';
import type { Entry, ExpandContext, ExpanderPlugin, PartHeaders, PartInfo } from '../plugins/contract.js';
import { Context } from './context.js';
import { isSidecar, safeName, safePath, splitExtension } from './names.js';
import type { Scope } from './scope.js';

/** No file system or mail program nests deeper. */
const MOST_FOLDERS = 256;
const NO_FOLDERS: string[] = [];
const NO_HEADERS: PartHeaders = Object.freeze({
  raw: EMPTY,
  get: () => undefined,
  getAll: () => [],
  addresses: () => [],
  toJSON: () => [],
  *[Symbol.iterator]() {},
});

type Metadata = Omit<Entry, 'content'>;

/** The part that a node plays in a split archive. */
export type VolumeState =
  /** It is an input made of volumes, which `plugin` gives one by one. */
  | { state: 'listed'; plugin: ExpanderPlugin }
  /** It stands for its whole set, which `plugin` opens. */
  | { state: 'joined'; plugin: ExpanderPlugin; others: Node[] }
  /** It is opened as far as it goes alone, and then flagged. */
  | { state: 'incomplete'; fault: ExpandError }
  /** It arrives unopened. */
  | { state: 'whole' }
  /** It is a file like any other after all. */
  | { state: 'separate' };

/** In lower case. */
export function withoutParameters(contentType: string): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

function charsetIn(contentType: string): string | undefined {
  return contentType.includes(';') ? /;\s?charset="?([\w.:+-]{1,60})/i.exec(contentType)?.[1].toLowerCase() : undefined;
}

/** Until it is typed, it has no `filename` or `path`. */
export function describe(entry: Metadata, id: string, parent: PartInfo | undefined): PartInfo {
  const { contentType, modified, protection } = entry;
  const outer = parent?.signatures ?? [];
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
    modified: modified && Number.isNaN(modified.getTime()) ? undefined : modified,
    statedSize: entry.statedSize,
    headers: entry.headers ?? NO_HEADERS,
    message: entry.message ?? parent?.message,
    envelope: entry.mail?.stored?.envelope,
    role: entry.role ?? 'attachment',
    signatures: protection?.signatures?.length ? [...protection.signatures, ...outer] : outer,
    isOpened: false,
    parent,
    depth: parent ? parent.depth + 1 : 0,
    error: undefined,
  };
}

/** For a part that was given none. */
export function defaultName(id: string, type: string, knowledge: TypeKnowledge): string {
  const ending = knowledge.about(type)?.ending ?? '.bin';
  const name = `part-${id.includes('.') ? id.replaceAll('.', '-') : id}${ending}`;
  return id.length === 1 && knowledge.isBuiltIn ? name : safeName(name);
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

/** A leaf or a container, with what the engine knows of it beyond its `PartInfo`. */
export class Node {
  readonly scope: Scope;
  readonly info: PartInfo;
  feed: Feed;
  readonly parent: Node | undefined;
  /** The safe file name that it was given, if any. */
  name: string | undefined;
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
  readonly mail: MailEntry | undefined;
  /** Whether it holds the rest of the mail around it. */
  readonly isWrapper: boolean;
  readonly isDecrypted: boolean;
  /** The way to its entries, where they do not come from its own bytes: a mail in a store, or joined volumes. */
  expand: ((context: ExpandContext) => AsyncIterable<Entry>) | undefined;
  volume: VolumeState | undefined;
  /** Its container's word that its bytes are locked, or in a form that we do not read. They are all there. */
  withheld: ExpandError | undefined;
  /** Whether a plugin has been set to read it. That has the last word on whether it is locked. */
  isEntered = false;
  /** The fault of its own that a part has carried. */
  reported: ExpandError | undefined;
  #context: Context | undefined;
  #opened: Set<Feed> | undefined;
  #folders: string[] | undefined;

  /** @param plugin that of its container, unless it is the input */
  constructor(scope: Scope, id: string, entry: Metadata, feed: Feed, parent?: Node, plugin?: ExpanderPlugin) {
    const { contentType } = entry;
    const info = describe(entry, id, parent?.info);
    const stored = entry.filename ? safePath(entry.filename) : undefined;
    const takesPlace = plugin !== undefined && replacesContainer(plugin);
    this.scope = scope;
    this.info = info;
    this.feed = feed;
    this.parent = parent;
    this.name = stored?.name;
    this.storedFolders = (parent && !takesPlace && stored?.folders) || '';
    this.folder = '';
    this.takesPlace = takesPlace;
    this.isTop = !parent || (parent.isTop && takesPlace);
    this.contentType = contentType?.includes('/') ? contentType : (entry.impliedType ?? contentType);
    this.nesting = parent ? parent.nesting + 1 + (entry.nesting ?? 0) : 0;
    this.mail = entry.mail;
    this.isWrapper = entry.mail?.isWrapper ?? (takesPlace && parent?.isWrapper === true);
    this.isDecrypted = entry.protection?.isDecrypted ?? false;
    this.expand = entry.mail?.stored?.expand;
    if (!parent) return;
    if (takesPlace) {
      const inherited = !entry.keepsName && parent.name && withoutSuffix(parent.name, plugin, scope.settings.knowledge);
      this.name = inherited || this.name;
      this.folder = parent.folder;
      info.disposition ??= parent.info.disposition;
      info.contentId ??= parent.info.contentId;
      info.modified ??= parent.info.modified;
      info.role = entry.role ?? parent.info.role;
      return;
    }
    this.folder = (parent.isTop ? '' : `${parent.info.path}/`) + this.storedFolders;
    if (info.role === 'attachment' && this.name && isSidecar(this.storedFolders, this.name)) info.role = 'sidecar';
  }

  /** For the plugin that reads it. */
  get context(): Context {
    this.#context ??= new Context(this, this.scope);
    return this.#context;
  }

  get store(): ExpandContext['store'] {
    return { folder: this.#foldersAround(), marks: this.mail?.marks };
  }

  /** Whether `close` has anything to do. */
  get isOpen(): boolean {
    return this.feed.isOpen || this.#opened !== undefined;
  }

  /** Whether there is nothing to open, since the content is locked or in a form that we do not read. */
  get isWithheld(): boolean {
    return this.withheld !== undefined && !this.feed.error;
  }

  /** Whether the input is a list of volumes, which is no level of its own. */
  get isInVolumes(): boolean {
    return this.parent ? this.parent.isInVolumes : this.volume !== undefined;
  }

  childId(position: number): string {
    return this.parent ? `${this.info.id}.${position}` : String(position);
  }

  /** Sets the type, and with it the name and the path. */
  settle(type: string): void {
    const { info } = this;
    info.type = type;
    info.filename = this.name ?? defaultName(info.id, type, this.scope.settings.knowledge);
    info.path = this.folder + info.filename;
  }

  /** Notes what is wrong with its content. */
  flag(fault: ExpandError): void {
    if (fault.code === 'ENCRYPTED' || fault.code === 'UNSUPPORTED') this.withheld = fault;
    else this.feed.error = fault;
  }

  /** Takes charge of a feed that its plugin has opened. */
  adopt(feed: Feed): void {
    this.#opened ??= new Set();
    for (const each of this.#opened) if (!each.isOpen) this.#opened.delete(each);
    this.#opened.add(feed);
  }

  /** Never rejects. */
  async close(): Promise<void> {
    for (const feed of this.#opened ?? []) await feed.close();
    this.#opened = undefined;
    await this.feed.close();
  }

  /** The folders in its own stored name and in those of its containers, as they were stored. */
  #foldersAround(): string[] {
    if (!this.parent) return NO_FOLDERS;
    if (!this.storedFolders) return this.parent.#foldersAround();
    const own = (this.info.originalName ?? '').split(/[/\\]/, MOST_FOLDERS).slice(0, -1);
    this.#folders ??= [...this.parent.#foldersAround(), ...own.filter((name) => !/^\.{0,2}$/.test(name))].slice(
      0,
      MOST_FOLDERS,
    );
    return this.#folders;
  }
}
