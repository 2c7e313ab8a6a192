import { ExpandError } from '../io/expand-error.js';
import type { Feed } from '../io/feed.js';
import { stop } from '../io/quiet.js';
import { Source } from '../io/source.js';
import type { Entry, Envelope, ExpandContext, ExpanderPlugin } from '../plugins/contract.js';
import { Context, type Surroundings } from './context.js';
import { entryFeed } from './entry-feed.js';
import { asFault } from './faults.js';
import { childNode, type Node } from './node.js';
import { WaitingVolumes } from './volumes.js';

/** A container that is being read, and what its plugin holds open. */
export class Container {
  readonly node: Node;
  readonly plugin: ExpanderPlugin;
  readonly context: ExpandContext;
  /** The last child that it gave. */
  last: Node | undefined;
  /** What its plugin threw. */
  fault: ExpandError | undefined;
  readonly #surroundings: Surroundings;
  readonly #feeds = new Set<Feed>();
  #entries: AsyncIterator<Entry> | undefined;
  #count = 0;
  #peeked: Node | undefined;
  #hasEnded = false;
  #volumes: WaitingVolumes | undefined;

  constructor(node: Node, plugin: ExpanderPlugin, surroundings: Surroundings) {
    this.node = node;
    this.plugin = plugin;
    this.#surroundings = surroundings;
    this.context = new Context(node, surroundings, this.#feeds);
  }

  /** The next child; `undefined` once there are no more, or the plugin has failed. */
  next(): Promise<Node | undefined> | Node | undefined {
    const peeked = this.#peeked;
    this.#peeked = undefined;
    return peeked ?? (this.#hasEnded ? this.#volumes?.next() : this.#pull());
  }

  /** Whether it has any child. That one is kept for `next`. */
  async peek(): Promise<boolean> {
    this.#peeked = await this.#pull();
    return this.#peeked !== undefined;
  }

  /** Where its children that are volumes wait for one another. */
  get volumes(): WaitingVolumes {
    this.#volumes ??= new WaitingVolumes(this.#surroundings.supervisor);
    return this.#volumes;
  }

  /** Asks a mail's plugin what it says of itself, and sets its envelope. What is wrong inside it is not at issue. */
  async describe(): Promise<Pick<Entry, 'headers' | 'message'>> {
    const { supervisor } = this.#surroundings;
    try {
      const source = Source.over(this.node.feed, true);
      const described = (await supervisor.race(this.plugin.describe?.(source, this.context))) ?? {};
      this.#adopt(described.message);
      return described;
    } catch (error) {
      // An envelope that is too large to read is no reason to refuse the input around it.
      if (this.node.parent && error instanceof ExpandError) supervisor.check();
      else asFault(error, this.plugin.name, supervisor);
      return {};
    }
  }

  /** Stops the plugin. Its node stays open. Never rejects. */
  async close(): Promise<void> {
    await this.#peeked?.feed.close();
    await stop(this.#entries);
    for (const feed of this.#feeds) await feed.close();
    await this.#volumes?.close();
  }

  async #pull(): Promise<Node | undefined> {
    const { plugin, node, context } = this;
    const { supervisor, budget, settings } = this.#surroundings;
    try {
      this.#entries ??= (node.expand?.(context) ?? plugin.expand(Source.over(node.feed, true), context))[
        Symbol.asyncIterator
      ]();
      const next = this.#entries.next();
      const { done, value: entry } = await (supervisor.canAbort ? supervisor.race(next) : next);
      if (!done) {
        budget.addEntries(1);
        if (plugin.describe && !this.last) this.#adopt(entry.message);
        const feed = entryFeed(entry, plugin, this.#surroundings);
        this.last = childNode(node, plugin, entry, ++this.#count, feed, settings.knowledge);
        return this.last;
      }
    } catch (error) {
      this.fault = asFault(error, plugin.name, supervisor);
    }
    this.fault = node.volume?.fault ?? this.fault;
    this.#hasEnded = true;
    return this.#volumes?.next();
  }

  /** A wrapper has no envelope of its own, and gives that of the mail around it. */
  #adopt(message: Envelope | undefined): void {
    const { info, takesPlace } = this.node;
    if (message === info.message) return;
    info.envelope ??= message;
    // An emlx file is the mail that takes its place, which a gzip is not.
    if (takesPlace && info.parent && this.#surroundings.settings.knowledge.about(info.parent.type)?.plugin?.describe)
      info.parent.envelope ??= message;
  }
}
