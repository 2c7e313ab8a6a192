import { isUint8Array } from '#platform/bytes';
import type { ExpandError } from '../io/expand-error.js';
import { breathe, overdue } from '../io/pacing.js';
import { stop } from '../io/quiet.js';
import { Source } from '../io/source.js';
import type { Entry, ExpanderPlugin } from '../plugins/contract.js';
import { defaultPlugins } from '../plugins/index.js';
import { adoptEnvelope } from './describing.js';
import { entryFeed } from './entry-feed.js';
import { safeFileName } from './names.js';
import { Node } from './node.js';
import type { Route } from './route.js';
import { classify } from './typing.js';
import { joinersOf, VolumeStage } from './volumes.js';

/** A container that is being read. It makes a typed node of each entry that its plugin gives. */
export class Container {
  readonly node: Node;
  readonly plugin: ExpanderPlugin;
  /** How many entries its plugin has given, skipped ones too. */
  count = 0;
  /** The last of them, unless that was skipped. */
  last: Node | undefined;
  /** What its plugin threw. */
  fault: ExpandError | undefined;
  /** Where its children that are volumes wait for one another. */
  volumes: VolumeStage | undefined;
  readonly #route: Route | undefined;
  readonly #mayOpen: (child: Node) => boolean;
  #entries: AsyncIterator<Entry> | undefined;
  #isPeeking = false;
  #peeked: Node | undefined;
  #hasEnded = false;

  constructor(node: Node, plugin: ExpanderPlugin, route: Route | undefined, mayOpen: (child: Node) => boolean) {
    this.node = node;
    this.plugin = plugin;
    this.#route = route;
    this.#mayOpen = mayOpen;
    // A user's plugin may pass its context on to a built-in one, and give other entries than that does.
    if (route?.isActive && defaultPlugins.includes(plugin)) node.context.skips = (filename) => this.#skips(filename);
  }

  /** The next child; `undefined` once there are no more, or the plugin has failed. */
  async next(): Promise<Node | undefined> {
    while (!this.#hasEnded) {
      const child = this.#peeked ?? (await this.#pull());
      this.#peeked = undefined;
      if (!child) break;
      const typing = classify(child);
      if (typing) await typing;
      const joiners = joinersOf(child.name, child.scope);
      if (joiners.length === 0 || child.isWithheld) return child;
      this.volumes ??= new VolumeStage(child.scope);
      if (!(await this.volumes.keeps(child, joiners, this.#mayOpen(child)))) return child;
    }
    return this.volumes?.next();
  }

  /** Whether it has any child. That one is kept for `next`. */
  async peek(): Promise<boolean> {
    this.#isPeeking = true;
    this.#peeked = await this.#pull();
    this.#isPeeking = false;
    return this.#peeked !== undefined;
  }

  /** Stops the plugin. Its node stays open. Never rejects. */
  async close(): Promise<void> {
    if (this.last?.isOpen) await this.last.close();
    if (!this.#hasEnded) await stop(this.#entries);
    if (this.volumes) await this.volumes.close();
  }

  async #pull(): Promise<Node | undefined> {
    const { plugin, node } = this;
    const { supervisor, budget } = node.scope;
    try {
      const { context } = node;
      this.#entries ??= (node.expand?.(context) ?? plugin.expand(Source.over(node.feed, true), context))[
        Symbol.asyncIterator
      ]();
      for (;;) {
        const next = this.#entries.next();
        const { done, value: entry } = await (supervisor.canAbort ? supervisor.race(next) : next);
        if (done) break;
        if (plugin.describe && this.count === 0) adoptEnvelope(node, entry.message);
        if (!this.#skips(entry.filename)) return this.#childOf(entry);
        if (isUint8Array(entry.content)) budget.addBytes(entry.content.length);
        if (overdue()) await breathe();
        supervisor.check();
      }
    } catch (error) {
      this.fault = supervisor.faultOf(error, plugin.name);
      await stop(this.#entries);
    }
    if (node.volume?.state === 'incomplete') this.fault = node.volume.fault;
    this.#hasEnded = true;
    return undefined;
  }

  #childOf(entry: Entry): Node {
    const { plugin, node } = this;
    const { scope } = node;
    scope.budget.addEntries(1);
    const child = new Node(
      scope,
      node.childId(this.count + 1),
      entry,
      entryFeed(entry.content, plugin, scope),
      node,
      plugin,
    );
    if (entry.error) child.flag(scope.supervisor.faultOf(entry.error, plugin.name));
    this.count++;
    this.last = child;
    return child;
  }

  /** Counts the next entry and gives true, if it is off the route. A volume may be needed by one that is on it. */
  #skips(filename: string | undefined): boolean {
    const { node } = this;
    if (!this.#route?.isActive || this.#isPeeking || this.#route.leadsThrough(node.childId(this.count + 1)))
      return false;
    // Volumes are known by their extensions, and making a name safe leaves a plain one as it is.
    const name = !filename || /\w$/.test(filename) ? filename : safeFileName(filename);
    if (joinersOf(name, node.scope).length > 0) return false;
    node.scope.budget.addEntries(1);
    this.count++;
    this.last = undefined;
    return true;
  }
}
