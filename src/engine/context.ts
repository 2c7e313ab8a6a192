import type { Marks } from '../formats/entry.js';
import { StreamBacking } from '../io/backings/stream.js';
import { chunkStreamOf } from '../io/chunk-stream.js';
import { Feed } from '../io/feed.js';
import type { Limits } from '../io/limits.js';
import { Source } from '../io/source.js';
import type { ExpandContext, PartInfo, PrivateKey } from '../plugins/contract.js';
import type { Budget } from './budget.js';
import type { Node } from './node.js';
import { demand, type Info, isKeyList, isStringList } from './options.js';
import type { Settings } from './settings.js';
import type { WalkSupervisor } from './supervisor.js';

/** What all the containers of one walk share. */
export interface Surroundings {
  supervisor: WalkSupervisor;
  budget: Budget;
  settings: Settings;
  /** Those of the input, then those of the expander. */
  secrets: Pick<Info, 'passwords' | 'keys'>[];
}

type Secrets<T> = readonly T[] | ((locked: PartInfo) => readonly T[] | Promise<readonly T[]>) | undefined;

async function gather<T>(sources: Secrets<T>[], locked: PartInfo, check: (found: unknown) => void): Promise<T[]> {
  const all = new Set<T>();
  for (const source of sources) {
    const found = (typeof source === 'function' ? await source(locked) : source) ?? [];
    check(found);
    for (const secret of found) all.add(secret);
  }
  return [...all];
}

const checkPasswords = (found: unknown): void =>
  demand(isStringList(found), 'the result of passwords', 'an array of strings');
const checkKeys = (found: unknown): void => demand(isKeyList(found), 'the result of keys', 'an array of private keys');

/** What the containers around a node say of it. */
class Store {
  readonly #node: Node;

  constructor(node: Node) {
    this.#node = node;
  }

  get folder(): string[] {
    return this.#node.storedFolders.split('/').slice(0, -1);
  }

  get marks(): Marks | undefined {
    return this.#node.mail?.marks;
  }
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
  readonly keys: ExpandContext['keys'];
  readonly count: ExpandContext['count'];
  readonly sourceOf: ExpandContext['sourceOf'];
  readonly work: ExpandContext['work'];
  readonly signatures: ExpandContext['signatures'];
  readonly store: ExpandContext['store'];
  readonly forWalk: ExpandContext['forWalk'];
  readonly #supervisor: WalkSupervisor;

  /** @param feeds gets those that the plugin opens */
  constructor(node: Node, { supervisor, budget, secrets, settings }: Surroundings, feeds: Set<Feed>) {
    let passwords: Promise<string[]> | undefined;
    let keys: Promise<PrivateKey[]> | undefined;
    this.#supervisor = supervisor;
    this.part = node.info;
    this.limits = supervisor.limits;
    this.filenameEncoding = settings.filenameEncoding;
    this.contentType = node.contentType;
    this.nesting = node.nesting + 1;
    this.passwords = () => {
      passwords ??= supervisor.watch(
        gather(
          secrets.map((each) => each.passwords),
          node.info,
          checkPasswords,
        ),
      );
      return passwords;
    };
    this.keys = () => {
      keys ??= supervisor.watch(
        gather(
          secrets.map((each) => each.keys),
          node.info,
          checkKeys,
        ),
      );
      return keys;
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
    this.work = budget.work;
    this.signatures = settings.signatures;
    this.store = new Store(node);
    this.forWalk = supervisor.instanceOf;
    Object.defineProperty(this, 'signal', Context.#signal);
  }
}
