import type { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import type { Limits } from '../io/limits.js';
import { stop, upstreamOf } from '../io/origin.js';
import { Source } from '../io/source.js';
import type { Entry, ExpandContext, ExpanderPlugin, PartInfo } from '../plugins/contract.js';
import type { Budget } from './budget.js';
import type { Node } from './node.js';
import { demand, isStringList, type Passwords } from './options.js';
import type { WalkSupervisor } from './supervisor.js';

/** What all the containers of one walk share. */
export interface Surroundings {
  supervisor: WalkSupervisor;
  budget: Budget;
  /** In the order in which they are tried. */
  passwords: (Passwords | undefined)[];
  filenameEncoding: string | undefined;
}

async function gatherPasswords(sources: Surroundings['passwords'], locked: PartInfo): Promise<string[]> {
  const all: string[] = [];
  for (const source of sources) {
    const passwords = (typeof source === 'function' ? await source(locked) : source) ?? [];
    demand(isStringList(passwords), 'the result of passwords', 'an array of strings');
    for (const password of passwords) all.push(password);
  }
  return [...new Set(all)];
}

/** What a plugin is told and may ask. Every member is an own property, so that a plugin can pass on a changed copy. */
class Context implements ExpandContext {
  /** A getter, since few plugins want a signal; a shared one, since one for each container would outlive it. */
  static readonly #signal: PropertyDescriptor = {
    enumerable: true,
    get(this: Context) {
      return this.#supervisor.signal;
    },
  };
  declare readonly signal: AbortSignal;
  readonly part: PartInfo;
  readonly limits: Limits;
  readonly filenameEncoding: string | undefined;
  readonly contentType: string | undefined;
  readonly nesting: number;
  readonly passwords: ExpandContext['passwords'];
  readonly count: ExpandContext['count'];
  readonly sourceOf: ExpandContext['sourceOf'];
  readonly #supervisor: WalkSupervisor;

  /** @param feeds gets those that the plugin opens */
  constructor(node: Node, { supervisor, budget, passwords, filenameEncoding }: Surroundings, feeds: Set<Feed>) {
    let known: Promise<string[]> | undefined;
    this.#supervisor = supervisor;
    this.part = node.info;
    this.limits = supervisor.limits;
    this.filenameEncoding = filenameEncoding;
    this.contentType = node.contentType;
    this.nesting = node.nesting + 1;
    this.passwords = () => {
      known ??= supervisor.watch(gatherPasswords(passwords, node.info));
      return known;
    };
    this.count = ({ entries = 0, bytes = 0 }) => {
      budget.addEntries(entries);
      budget.addBytes(bytes);
    };
    this.sourceOf = (chunks) => {
      const upstream = upstreamOf(chunks);
      demand(upstream, 'chunks', 'an async iterable');
      for (const feed of feeds) if (!feed.isOpen) feeds.delete(feed);
      const feed = new Feed(upstream, supervisor);
      feeds.add(feed);
      return Source.over(feed, false);
    };
    Object.defineProperty(this, 'signal', Context.#signal);
  }
}

/** A container that is being read, and what its plugin holds open. */
export class Container {
  readonly node: Node;
  readonly plugin: ExpanderPlugin;
  readonly context: ExpandContext;
  /** How many entries it has given, and the last of them. */
  count = 0;
  last: Node | undefined;
  /** What its plugin threw. */
  fault: ExpandError | undefined;
  #entries: AsyncIterator<Entry> | undefined;
  readonly #feeds = new Set<Feed>();

  constructor(node: Node, plugin: ExpanderPlugin, surroundings: Surroundings) {
    this.node = node;
    this.plugin = plugin;
    this.context = new Context(node, surroundings, this.#feeds);
  }

  next(): Promise<IteratorResult<Entry>> {
    this.#entries ??= this.plugin.expand(Source.over(this.node.feed, true), this.context)[Symbol.asyncIterator]();
    return this.#entries.next();
  }

  /** Stops the plugin. Its node stays open. Never rejects. */
  async close(): Promise<void> {
    await stop(this.#entries);
    for (const feed of this.#feeds) await feed.close();
  }
}
