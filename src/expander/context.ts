import { StreamBacking } from '../io/backings/stream.js';
import { chunkStreamOf } from '../io/chunk-stream.js';
import { Feed } from '../io/feed.js';
import type { Limits } from '../io/limits.js';
import { Source } from '../io/source.js';
import type { ExpandContext, PartInfo } from '../plugins/contract.js';
import type { Budget } from './budget.js';
import type { Node } from './node.js';
import { demand, isStringList, type Passwords } from './options.js';
import type { Settings } from './settings.js';
import type { WalkSupervisor } from './supervisor.js';

/** What all the containers of one walk share. */
export interface Surroundings {
  supervisor: WalkSupervisor;
  budget: Budget;
  /** In the order in which they are tried. */
  passwords: (Passwords | undefined)[];
  settings: Settings;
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
export class Context implements ExpandContext {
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
  constructor(node: Node, { supervisor, budget, passwords, settings }: Surroundings, feeds: Set<Feed>) {
    let known: Promise<string[]> | undefined;
    this.#supervisor = supervisor;
    this.part = node.info;
    this.limits = supervisor.limits;
    this.filenameEncoding = settings.filenameEncoding;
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
      const stream = chunkStreamOf(chunks);
      demand(stream, 'chunks', 'an async iterable');
      for (const feed of feeds) if (!feed.isOpen) feeds.delete(feed);
      const feed = new Feed(new StreamBacking(stream), supervisor);
      feeds.add(feed);
      return Source.over(feed, false);
    };
    Object.defineProperty(this, 'signal', Context.#signal);
  }
}
