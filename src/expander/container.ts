import type { ExpandError } from '../io/expand-error.js';
import type { Feed } from '../io/feed.js';
import { stop } from '../io/quiet.js';
import { Source } from '../io/source.js';
import type { Entry, ExpandContext, ExpanderPlugin } from '../plugins/contract.js';
import { Context, type Surroundings } from './context.js';
import { entryFeed } from './entry-feed.js';
import { asFault } from './faults.js';
import { childNode, type Node } from './node.js';

/** A container that is being read, and what its plugin holds open. */
export class Container {
  readonly node: Node;
  readonly context: ExpandContext;
  /** The last child that it gave. */
  last: Node | undefined;
  /** What its plugin threw. */
  fault: ExpandError | undefined;
  readonly #plugin: ExpanderPlugin;
  readonly #surroundings: Surroundings;
  readonly #feeds = new Set<Feed>();
  #entries: AsyncIterator<Entry> | undefined;
  #count = 0;

  constructor(node: Node, plugin: ExpanderPlugin, surroundings: Surroundings) {
    this.node = node;
    this.#plugin = plugin;
    this.#surroundings = surroundings;
    this.context = new Context(node, surroundings, this.#feeds);
  }

  /** The next child, not yet typed; `undefined` once the plugin has ended or failed. */
  async next(): Promise<Node | undefined> {
    const plugin = this.#plugin;
    const { supervisor, budget, settings } = this.#surroundings;
    try {
      this.#entries ??= plugin.expand(Source.over(this.node.feed, true), this.context)[Symbol.asyncIterator]();
      const next = this.#entries.next();
      const step = await (supervisor.canAbort ? supervisor.race(next) : next);
      if (step.done) return undefined;
      budget.addEntries(1);
      const feed = entryFeed(step.value, plugin, this.#surroundings);
      this.last = childNode(this.node, plugin, step.value, ++this.#count, feed, settings.knowledge);
      return this.last;
    } catch (error) {
      this.fault = asFault(error, plugin.name, supervisor);
      return undefined;
    }
  }

  /** Stops the plugin. Its node stays open. Never rejects. */
  async close(): Promise<void> {
    await stop(this.#entries);
    for (const feed of this.#feeds) await feed.close();
  }
}
