import { MemoryBacking } from '../io/backings/memory.js';
import { EMPTY } from '../io/bytes.js';
import { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { enforce } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import { type Input, Source } from '../io/source.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { Budget } from './budget.js';
import { Container } from './container.js';
import type { Surroundings } from './context.js';
import { isExpected } from './expectations.js';
import { asFault, FaultLedger } from './faults.js';
import { inputNode, type Leaf, type Node, settle } from './node.js';
import { checkFilenameEncoding, checkInfo, type Info } from './options.js';
import type { Settings } from './settings.js';
import { WalkSupervisor } from './supervisor.js';
import { isWithheld, Typing } from './typing.js';

/**
 * The engine: it hands out the leaves of one input, each still unread. Open containers are on a stack rather than in
 * nested generators, so that a leaf costs the same at any depth.
 */
export class Walk {
  readonly supervisor: WalkSupervisor;
  /** Memory that is the caller's, which a body may share. */
  readonly callerMemory: ArrayBufferLike | undefined;
  readonly #settings: Settings;
  readonly #surroundings: Surroundings;
  readonly #typing: Typing;
  readonly #ledger = new FaultLedger();
  readonly #open: Container[] = [];
  /** The node in hand, which is not on the stack. At first it is the input. */
  #current: Node | undefined;
  #state: 'new' | 'walking' | 'finished' = 'new';
  #closing: Promise<void> | undefined;

  constructor(settings: Settings, input: Input, info: Info = {}) {
    const source = Source.from(input);
    const feed = source.lend();
    try {
      checkInfo(info);
    } catch (error) {
      void feed.close();
      throw error;
    }
    const { labels } = source;
    const { filename = labels.filename, contentType = labels.contentType, passwords, signal, ...extraInfo } = info;
    const supervisor = new WalkSupervisor(settings.limits);
    const budget = new Budget(settings.limits, feed.meter);
    feed.supervisor = supervisor;
    this.supervisor = supervisor;
    this.callerMemory = labels.callerMemory;
    this.#settings = settings;
    this.#surroundings = { supervisor, budget, settings, passwords: [passwords, settings.passwords] };
    this.#typing = new Typing(settings, supervisor, extraInfo);
    this.#current = inputNode({ filename, contentType }, feed);
    if (signal) supervisor.follow(signal, () => void this.close());
  }

  /** The next leaf. The one before it is given up, read or not. Steps that need not wait cost no promise. */
  async next(): Promise<Leaf | undefined> {
    this.supervisor.check();
    if (this.#state !== 'new' && this.#current?.feed.isOpen) await this.#release(this.#current);
    for (;;) {
      if (overdue()) await breathe();
      const node = await this.#advance();
      if (node) {
        const classifying = this.#classify(node);
        if (classifying) await classifying;
      } else if (this.#state === 'finished') return undefined;
      const step = node ? this.#openOrHandOver(node) : this.#leave();
      const leaf = step instanceof Promise ? await step : step;
      if (leaf) return leaf;
    }
  }

  /** Flags a leaf with what is known to be wrong with it by now. Under `strict`, throws that instead. */
  verify({ node, info }: Leaf): void {
    info.error = this.#ledger.claim(node) ?? info.error;
    if (info.error && this.#settings.strict) throw this.supervisor.end(info.error);
  }

  /** Ends the walk for `error`, and gives what it must reject with. */
  fail(error: unknown): unknown {
    const reason = this.supervisor.end(error);
    if (reason instanceof ExpandError && reason.code === 'LIMIT' && !reason.path) {
      Object.assign(reason, { path: this.#current?.info.path || (this.#open.at(-1)?.node.info.path ?? '') });
    }
    return reason;
  }

  /** Releases everything. Never rejects. */
  close(): Promise<void> {
    this.#closing ??= this.#state === 'finished' ? Promise.resolve() : this.#abandon();
    this.supervisor.release();
    return this.#closing;
  }

  /** The input, then the next child of the innermost container; `undefined` where that has no more. */
  #advance(): Promise<Node | undefined> | Node | undefined {
    this.supervisor.check();
    if (this.#state === 'new') {
      const { filenameEncoding } = this.#settings;
      const input = this.#current;
      this.#state = 'walking';
      return filenameEncoding ? checkFilenameEncoding(filenameEncoding).then(() => input) : input;
    }
    this.#current = undefined;
    if (this.#open.length === 0) this.#state = 'finished';
    return this.#open.at(-1)?.next();
  }

  /** Gives a node its type, and with it its name and path. */
  #classify(node: Node): Promise<void> | void {
    const { knowledge } = this.#settings;
    this.#current = node;
    const type = this.#typing.typeOf(node);
    return typeof type === 'string'
      ? settle(node, type, knowledge)
      : type.then((found) => settle(node, found, knowledge));
  }

  /** Puts a container on the stack, or gives a leaf. */
  #openOrHandOver(node: Node): Leaf | Promise<Leaf> | undefined {
    this.supervisor.check();
    const { knowledge, depth = Number.POSITIVE_INFINITY, expects, limits } = this.#settings;
    const plugin = knowledge.about(node.info.type)?.plugin;
    if (plugin && node.info.depth < depth && !isWithheld(node) && !isExpected(node.info, expects)) {
      enforce(limits, 'maxNesting', node.nesting + 1, 'the nesting of containers');
      this.#open.push(new Container(node, plugin, this.#surroundings));
      return undefined;
    }
    const leaf = { node, info: node.info, feed: node.feed };
    return plugin?.describe && !node.parent ? this.#describe(node, plugin).then(() => leaf) : leaf;
  }

  /** Closes the innermost container. Gives the part that carries its fault, if one is left to report. */
  async #leave(): Promise<Leaf | undefined> {
    const container = this.#open.at(-1);
    await container?.close();
    this.supervisor.check();
    if (!container) return undefined;
    const { node, fault, last } = container;
    this.#open.pop();
    this.#current = node;
    const isWhole = fault && !last && node.feed.meter.canRewind;
    if (!isWhole && node.feed.isOpen) {
      await node.feed.drain();
      await node.feed.close();
    }
    const error = this.#ledger.claimRest(container);
    if (!error) return undefined;
    // Earlier leaves have `node.info` for their parent, and are never flagged afterwards.
    if (isWhole) return { node, info: { ...node.info, error }, feed: node.feed };
    // The empty part is no file, so it has no stored name.
    return { node, info: { ...node.info, error, originalName: undefined }, feed: new Feed(new MemoryBacking(EMPTY)) };
  }

  async #describe(node: Node, plugin: ExpanderPlugin): Promise<void> {
    try {
      const { context } = new Container(node, plugin, this.#surroundings);
      const { headers = node.info.headers, message } =
        (await this.supervisor.race(plugin.describe?.(Source.over(node.feed, true), context))) ?? {};
      Object.assign(node.info, { headers, message });
    } catch (error) {
      // It is handed over unopened, so what is wrong inside it is not at issue.
      asFault(error, plugin.name, this.supervisor);
    }
  }

  /** The input is read to its end even if it is a leaf that nobody read. */
  async #release(node: Node): Promise<void> {
    if (!node.parent) await node.feed.drain();
    await node.feed.close();
  }

  #abandon(): Promise<void> {
    const containers = this.#open.splice(0).reverse();
    const nodes = [this.#current, ...containers.map(({ node }) => node)];
    this.#current = undefined;
    return this.supervisor.abandon([...containers, ...nodes.flatMap((node) => node?.feed ?? [])]);
  }
}
