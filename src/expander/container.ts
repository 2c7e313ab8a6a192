import type { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { ignore, upstreamOf } from '../io/origin.js';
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
  #feeds: Feed[] = [];

  constructor(node: Node, plugin: ExpanderPlugin, { supervisor, budget, passwords, filenameEncoding }: Surroundings) {
    let known: Promise<string[]> | undefined;
    this.node = node;
    this.plugin = plugin;
    this.context = {
      part: node.info,
      get signal() {
        return supervisor.signal;
      },
      limits: supervisor.limits,
      filenameEncoding,
      contentType: node.contentType,
      nesting: node.nesting + 1,
      passwords() {
        known ??= supervisor.watch(gatherPasswords(passwords, node.info));
        return known;
      },
      count({ entries = 0, bytes = 0 }) {
        budget.addEntries(entries);
        budget.addBytes(bytes);
      },
      sourceOf: (chunks) => {
        const upstream = upstreamOf(chunks);
        demand(upstream, 'chunks', 'an async iterable');
        const feed = new Feed(upstream, supervisor);
        this.#feeds = [...this.#feeds.filter(({ isOpen }) => isOpen), feed];
        return Source.over(feed, false);
      },
    };
  }

  next(): Promise<IteratorResult<Entry>> {
    this.#entries ??= this.plugin.expand(Source.over(this.node.feed, true), this.context)[Symbol.asyncIterator]();
    return this.#entries.next();
  }

  /** Stops the plugin. Its node stays open. Never rejects. */
  async close(): Promise<void> {
    await (async () => this.#entries?.return?.())().catch(ignore);
    for (const feed of this.#feeds) await feed.close();
  }
}
