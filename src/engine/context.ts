import type { Supervisor } from '../io/backings/backing.js';
import { StreamBacking } from '../io/backings/stream.js';
import { chunkStreamOf } from '../io/chunk-stream.js';
import { isFault } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import type { Limits } from '../io/limits.js';
import { Source } from '../io/source.js';
import type { ExpandContext, PartInfo, PrivateKey } from '../plugins/contract.js';
import { demand, isKeyList, isStringList } from './options.js';
import type { Scope } from './scope.js';
import type { WalkSupervisor } from './supervisor.js';

type Secrets<T> = readonly T[] | ((locked: PartInfo) => readonly T[] | Promise<readonly T[]>) | undefined;

/** What a context tells of its container. */
interface Subject {
  readonly info: PartInfo;
  readonly contentType: string | undefined;
  readonly nesting: number;
  readonly store: ExpandContext['store'];
  readonly isWrapper: boolean;
  /** Takes charge of a feed that the plugin has opened. */
  adopt(feed: Feed): void;
}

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

/** A failing input ends the walk. A fault in a plugin's own chunks is only thrown to whoever reads them. */
function sparingFaults(supervisor: WalkSupervisor): Supervisor {
  return {
    limits: supervisor.limits,
    spools: supervisor.spools,
    check: () => supervisor.check(),
    watch: (work) => supervisor.race(work, (error) => (isFault(error) ? error : supervisor.end(error))),
  };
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
  readonly isWrapper: boolean;
  readonly readsEnvelopes: boolean;
  readonly readsAll: boolean;
  skips: ExpandContext['skips'];
  readonly #supervisor: WalkSupervisor;

  constructor(subject: Subject, { supervisor, budget, info, settings, readsEnvelopes, readsAll }: Scope) {
    let passwords: Promise<string[]> | undefined;
    let keys: Promise<PrivateKey[]> | undefined;
    const part = subject.info;
    this.#supervisor = supervisor;
    this.part = part;
    this.limits = supervisor.limits;
    this.filenameEncoding = settings.filenameEncoding;
    this.contentType = subject.contentType;
    this.nesting = subject.nesting + 1;
    this.passwords = () => {
      passwords ??= supervisor.watch(gather([info.passwords, settings.passwords], part, checkPasswords));
      return passwords;
    };
    this.keys = () => {
      keys ??= supervisor.watch(gather([info.keys, settings.keys], part, checkKeys));
      return keys;
    };
    this.count = ({ entries = 0, bytes = 0 }) => {
      budget.addEntries(entries);
      budget.addBytes(bytes);
    };
    this.sourceOf = (chunks) => {
      const stream = chunkStreamOf(chunks);
      demand(stream, 'chunks', 'an async iterable');
      const feed = new Feed(new StreamBacking(stream), sparingFaults(supervisor));
      subject.adopt(feed);
      return Source.over(feed, false);
    };
    this.work = budget.work;
    this.signatures = settings.signatures;
    this.store = subject.store;
    this.isWrapper = subject.isWrapper;
    this.readsEnvelopes = readsEnvelopes;
    this.readsAll = readsAll;
    Object.defineProperty(this, 'signal', Context.#signal);
  }
}
