import { SeekableBacking } from '../io/backings/seekable.js';
import { type ExpandError, missingVolume } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { Shelf } from '../io/shelf.js';
import { Source } from '../io/source.js';
import type { ExpanderPlugin, Volume } from '../plugins/contract.js';
import { asFault } from './faults.js';
import type { Node } from './node.js';
import type { WalkSupervisor } from './supervisor.js';

/** Each costs memory while it waits. Any further ones are treated as files of their own. */
const MOST_WAITING = 20_000;

interface VolumeSet {
  plugin: ExpanderPlugin;
  nodes: Map<Volume, Node>;
  /** Whether the options keep one of its volumes whole, and so all of them. */
  staysWhole: boolean;
}

/** The volumes of split archives among one container's children. They come in any order, so they wait for its end. */
export class WaitingVolumes {
  readonly #supervisor: WalkSupervisor;
  readonly #shelf: Shelf;
  readonly #sets = new Map<string, VolumeSet>();
  #count = 0;
  /** Last first. */
  #released: Node[] = [];

  constructor(supervisor: WalkSupervisor) {
    this.#supervisor = supervisor;
    this.#shelf = new Shelf(supervisor.scratch);
  }

  /** Keeps the node, if it may be opened and one of the plugins takes it for a volume. */
  async keeps(node: Node, plugins: ExpanderPlugin[], mayOpen: boolean): Promise<boolean> {
    const set = this.#count < MOST_WAITING ? await this.#setOf(node, plugins) : undefined;
    if (!set) return false;
    this.#count++;
    set.staysWhole ||= !mayOpen;
    if (!mayOpen) return false;
    const { feed, info } = node;
    const access = await this.#shelf.put(feed.chunks());
    await feed.close();
    node.feed = new Feed(new SeekableBacking(access), this.#supervisor);
    node.feed.error = feed.error;
    node.volume = {};
    set.nodes.set({ filename: info.filename, access: await node.feed.seekable() }, node);
    return true;
  }

  /** A whole set as one node; the volumes of any other set one by one. */
  async next(): Promise<Node | undefined> {
    for (const [key, set] of this.#sets) {
      if (this.#released.length > 0) break;
      this.#sets.delete(key);
      this.#released = (await this.#join(set)).reverse();
    }
    return this.#released.pop();
  }

  /** Lets the other volumes of a joined set follow its main one, whole, with the same fault or as opened as it is. */
  handOverRest({ volume, info }: Node, fault: ExpandError | undefined): void {
    for (const node of volume?.others?.toReversed() ?? []) {
      node.volume = { isWhole: true };
      node.feed.error = fault;
      node.info.isOpened = info.isOpened;
      this.#released.push(node);
    }
  }

  close(): Promise<void> {
    return this.#shelf.close();
  }

  async #setOf({ feed, folder, info }: Node, plugins: ExpanderPlugin[]): Promise<VolumeSet | undefined> {
    for (const plugin of plugins) {
      const name = await this.#ask(plugin, plugin.volumes?.setOf(Source.over(feed, true), info.filename));
      if (name === undefined) continue;
      const key = JSON.stringify([plugin.name, folder, name]);
      const set = this.#sets.get(key) ?? { plugin, nodes: new Map(), staysWhole: false };
      this.#sets.set(key, set);
      return set;
    }
    return undefined;
  }

  async #join({ plugin, nodes, staysWhole }: VolumeSet): Promise<Node[]> {
    const all = [...nodes.values()];
    if (staysWhole) for (const node of all) node.volume = { isWhole: true };
    // A volume that arrived damaged has to say so itself.
    if (staysWhole || all.some(({ feed }) => feed.error)) return all;
    const joined = await this.#ask(plugin, plugin.volumes?.join([...nodes.keys()]));
    if (!joined) return all;
    if ('missing' in joined) {
      for (const node of all) node.volume = { fault: missingVolume(joined.missing) };
      return all;
    }
    const main = nodes.get(joined.main) ?? all[0];
    main.expand = joined.expand;
    main.volume = { plugin, others: all.filter((node) => node !== main) };
    return [main];
  }

  /** If the plugin fails, the files are treated as any others, and it meets the fault again there. */
  async #ask<T>(plugin: ExpanderPlugin, answer: Promise<T> | undefined): Promise<T | undefined> {
    try {
      return await answer;
    } catch (error) {
      asFault(error, plugin.name, this.#supervisor);
      return undefined;
    }
  }
}
