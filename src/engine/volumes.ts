import type { Signature } from '../formats/part-info.js';
import { SeekableBacking } from '../io/backings/seekable.js';
import { type ExpandError, missingVolume } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { MIB } from '../io/limits.js';
import { rangeAccess } from '../io/random-access.js';
import { Source } from '../io/source.js';
import { Spool } from '../io/spool.js';
import type { ExpanderPlugin, Volume } from '../plugins/contract.js';
import type { Node } from './node.js';
import type { Scope } from './scope.js';

/** Each costs memory while it waits. Any further ones are treated as files of their own. */
const MOST_WAITING = 20_000;
const MEMORY_BYTES = 8 * MIB;
const NONE: readonly ExpanderPlugin[] = [];

interface VolumeSet {
  plugin: ExpanderPlugin;
  /** With their places in the spool. */
  waiting: { node: Node; start: number; size: number }[];
  /** Whether the options keep one of its volumes whole, and so all of them. */
  staysWhole: boolean;
}

/** The plugins for which a file of that name could be a volume. */
export function joinersOf(name: string | undefined, { settings }: Scope): readonly ExpanderPlugin[] {
  let found = NONE;
  for (const plugin of settings.knowledge.joiners)
    if (name && plugin.volumes?.names.test(name)) found = [...found, plugin];
  return found;
}

/**
 * A stage over one container's children. The volumes of split archives come in any order, so they wait here for the
 * container's end, and then go on, each in one of the states of `VolumeState`.
 */
export class VolumeStage {
  readonly #scope: Scope;
  readonly #spool: Spool;
  /** Numbers the innermost signatures, since a stranger's volume must not join signed ones. */
  readonly #signatures = new Map<Signature | undefined, number>();
  readonly #sets = new Map<string, VolumeSet>();
  #count = 0;
  /** Last first. */
  #released: Node[] = [];

  constructor(scope: Scope) {
    this.#scope = scope;
    this.#spool = new Spool(scope.supervisor.spools, scope.settings.limits, MEMORY_BYTES, true);
  }

  /** Keeps the node, if it may be opened and one of the plugins takes it for a volume. */
  async keeps(node: Node, plugins: readonly ExpanderPlugin[], mayOpen: boolean): Promise<boolean> {
    const set = this.#count < MOST_WAITING ? await this.#setOf(node, plugins) : undefined;
    if (!set) return false;
    this.#count++;
    set.staysWhole ||= !mayOpen;
    if (!mayOpen) return false;
    const start = this.#spool.size;
    for await (const chunk of node.feed.chunks()) await this.#spool.append(chunk);
    await node.close();
    set.waiting.push({ node, start, size: this.#spool.size - start });
    return true;
  }

  /** After the container's end: a whole set as one node, and the volumes of any other set one by one. */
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
    for (const node of volume?.state === 'joined' ? volume.others.toReversed() : []) {
      node.volume = { state: 'whole' };
      node.info.isOpened = info.isOpened;
      if (fault) node.flag(fault);
      this.#released.push(node);
    }
  }

  close(): Promise<void> {
    return this.#spool.close();
  }

  async #setOf({ feed, folder, info }: Node, plugins: readonly ExpanderPlugin[]): Promise<VolumeSet | undefined> {
    for (const plugin of plugins) {
      const name = await this.#ask(plugin, plugin.volumes?.setOf(Source.over(feed, true), info.filename));
      if (name === undefined) continue;
      const [signature] = info.signatures;
      if (!this.#signatures.has(signature)) this.#signatures.set(signature, this.#signatures.size);
      const key = JSON.stringify([plugin.name, folder, name, this.#signatures.get(signature)]);
      const set = this.#sets.get(key) ?? { plugin, waiting: [], staysWhole: false };
      this.#sets.set(key, set);
      return set;
    }
    return undefined;
  }

  async #join({ plugin, waiting, staysWhole }: VolumeSet): Promise<Node[]> {
    const spooled = await this.#spool.finish();
    const nodes = new Map<Volume, Node>();
    for (const { node, start, size } of waiting) {
      const { error } = node.feed;
      node.feed = new Feed(new SeekableBacking(rangeAccess(spooled, start, size)), this.#scope.supervisor);
      node.feed.error = error;
      node.volume = { state: staysWhole ? 'whole' : 'separate' };
      nodes.set({ filename: node.info.filename, access: await node.feed.seekable() }, node);
    }
    const all = [...nodes.values()];
    // A volume that arrived damaged has to say so itself.
    if (staysWhole || all.some(({ feed }) => feed.error)) return all;
    const joined = await this.#ask(plugin, plugin.volumes?.join([...nodes.keys()]));
    if (!joined) return all;
    if ('missing' in joined) {
      for (const node of all) node.volume = { state: 'incomplete', fault: missingVolume(joined.missing) };
      return all;
    }
    const main = nodes.get(joined.main) ?? all[0];
    main.expand = joined.expand;
    main.volume = { state: 'joined', plugin, others: all.filter((node) => node !== main) };
    return [main];
  }

  /** If the plugin fails, the files are treated as any others, and it meets the fault again there. */
  async #ask<T>(plugin: ExpanderPlugin, answer: Promise<T> | undefined): Promise<T | undefined> {
    try {
      return await answer;
    } catch (error) {
      this.#scope.supervisor.faultOf(error, plugin.name);
      return undefined;
    }
  }
}
