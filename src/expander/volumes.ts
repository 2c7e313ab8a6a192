import { SeekableBacking } from '../io/backings/seekable.js';
import { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { Shelf } from '../io/shelf.js';
import { Source } from '../io/source.js';
import type { ExpanderPlugin, Volume } from '../plugins/contract.js';
import { asFault } from './faults.js';
import type { Node } from './node.js';
import type { WalkSupervisor } from './supervisor.js';

interface VolumeSet {
  plugin: ExpanderPlugin;
  nodes: Map<Volume, Node>;
}

function missingVolume(name: string): ExpandError {
  return new ExpandError(
    'UNSUPPORTED',
    `this is one volume of a split archive, and ${name} is missing; ask the sender for it`,
  );
}

/** The volumes of split archives among one container's children. They come in any order, so they wait for its end. */
export class WaitingVolumes {
  readonly #supervisor: WalkSupervisor;
  readonly #shelf: Shelf;
  readonly #sets = new Map<string, VolumeSet>();
  /** Last first. */
  #released: Node[] = [];

  constructor(supervisor: WalkSupervisor) {
    this.#supervisor = supervisor;
    this.#shelf = new Shelf(supervisor.scratch);
  }

  /** Keeps the node, if the plugin takes it for a volume. */
  async keeps(node: Node, plugin: ExpanderPlugin): Promise<boolean> {
    const { feed, folder, info } = node;
    const name = await this.#ask(plugin, plugin.volumes?.setOf(Source.over(feed, true), info.filename));
    if (name === undefined) return false;
    const access = await this.#shelf.put(feed.chunks());
    await feed.close();
    node.feed = new Feed(new SeekableBacking(access), this.#supervisor);
    node.feed.error = feed.error;
    node.volume = {};
    const key = JSON.stringify([plugin.name, folder, name]);
    const set = this.#sets.get(key) ?? { plugin, nodes: new Map() };
    this.#sets.set(key, set);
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

  close(): Promise<void> {
    return this.#shelf.close();
  }

  async #join({ plugin, nodes }: VolumeSet): Promise<Node[]> {
    const all = [...nodes.values()];
    // A volume that arrived damaged has to say so itself.
    if (all.some(({ feed }) => feed.error)) return all;
    const joined = await this.#ask(plugin, plugin.volumes?.join([...nodes.keys()]));
    if (!joined) return all;
    if ('missing' in joined) {
      for (const node of all) node.volume = { fault: missingVolume(joined.missing) };
      return all;
    }
    const main = nodes.get(joined.main) ?? all[0];
    main.expand = joined.expand;
    main.volume = { plugin };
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
