import { MemoryBacking } from '../io/backings/memory.js';
import { EMPTY } from '../io/bytes.js';
import { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { andThen } from '../io/lazy.js';
import { enforce } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import { type Input, Source } from '../io/source.js';
import type { Work } from '../io/work.js';
import { Budget } from './budget.js';
import { Container } from './container.js';
import type { Surroundings } from './context.js';
import { FaultLedger } from './faults.js';
import { inputNode, type Leaf, type Node, settle } from './node.js';
import { type Goal, Opening } from './opening.js';
import { checkFilenameEncoding, checkInfo, type Info } from './options.js';
import type { Settings } from './settings.js';
import { WalkSupervisor } from './supervisor.js';
import { Typing } from './typing.js';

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
  readonly #opening: Opening;
  readonly #ledger = new FaultLedger();
  readonly #open: Container[] = [];
  /** The node in hand, which is not on the stack. At first it is the input. */
  #current: Node | undefined;
  #state: 'new' | 'walking' | 'finished' = 'new';
  #closing: Promise<void> | undefined;

  constructor(settings: Settings, input: Input, info: Info = {}, goal: Goal = 'leaves') {
    const source = Source.from(input);
    const feed = source.lend();
    try {
      checkInfo(info);
    } catch (error) {
      void feed.close();
      throw error;
    }
    const { labels } = source;
    const {
      filename = labels.filename,
      contentType = labels.contentType,
      passwords,
      keys,
      signal,
      ...extraInfo
    } = info;
    const supervisor = new WalkSupervisor(settings.limits);
    const budget = new Budget(settings.limits, feed.meter);
    feed.supervisor = supervisor;
    this.supervisor = supervisor;
    this.callerMemory = labels.callerMemory;
    this.#settings = settings;
    this.#surroundings = { supervisor, budget, settings, secrets: [{ passwords, keys }, settings] };
    this.#opening = new Opening(this.#surroundings, goal);
    this.#typing = new Typing(settings, supervisor, extraInfo);
    this.#current = inputNode(
      { filename, contentType, impliedType: goal === 'mail' ? 'message/rfc822' : undefined },
      feed,
    );
    if (signal) supervisor.follow(signal, () => void this.close());
  }

  /** The next leaf. The one before it is given up, read or not. Steps that need not wait cost no promise. */
  async next(): Promise<Leaf | undefined> {
    this.supervisor.check();
    const given = this.#state === 'new' ? undefined : this.#current;
    if (given?.feed.isOpen && given !== this.#open.at(-1)?.node) await this.#release(given);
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

  get work(): Work {
    return this.#surroundings.budget.work;
  }

  /** When mails are the goal, the outermost mail that was entered last. */
  get mail(): Node | undefined {
    return this.#opening.mail;
  }

  /** Charges the limits for what is made of the leaves, such as folders. */
  count(entries: number): void {
    this.#surroundings.budget.addEntries(entries);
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
    this.#closing ??= this.#state === 'finished' ? this.supervisor.closeInstances() : this.#abandon();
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
    if (node.volume) return;
    const type = this.#typing.typeOf(node);
    return typeof type === 'string'
      ? settle(node, type, knowledge)
      : type.then((found) => settle(node, found, knowledge));
  }

  /** Puts a container on the stack, gives a leaf, or does both. */
  #openOrHandOver(node: Node): Leaf | undefined | Promise<Leaf | undefined> {
    this.supervisor.check();
    return andThen(this.#opening.planFor(node, this.#open.at(-1)), (plan) => {
      if (plan.action === 'wait') return undefined;
      if (plan.action === 'hand over') return { node, info: node.info, feed: node.feed };
      // A document is a level only if it turns out to hold something.
      if (plan.action !== 'search') this.#checkNesting(node);
      this.#open.push(new Container(node, plan.plugin, this.#surroundings));
      return plan.action === 'open' ? undefined : this.#handOverOpened(node, plan.action);
    });
  }

  #checkNesting({ nesting }: Node): void {
    enforce(this.#settings.limits, 'maxNesting', nesting + 1, 'the nesting of containers');
  }

  /** Only a first child shows that there is something to open. Without one, the container is a leaf like any other. */
  async #handOverOpened(node: Node, action: 'hand over and open' | 'search'): Promise<Leaf | undefined> {
    const container = this.#open[this.#open.length - 1];
    // Its bytes are read twice, and charged only as they are stored.
    await node.feed.seekable();
    const hasChild = await container.peek();
    if (!hasChild && container.fault) return this.#leave();
    if (hasChild || action === 'hand over and open') {
      this.#checkNesting(node);
      node.info.isOpened = true;
      if (container.plugin.describe && !node.info.envelope) await container.describe();
      // Its children have `node.info` for their parent, which is never flagged.
      return { node, info: { ...node.info }, feed: node.feed };
    }
    await this.#open.pop()?.close();
    return { node, info: node.info, feed: node.feed };
  }

  /** Closes the innermost container. Gives the part that carries its fault, if one is left to report. */
  async #leave(): Promise<Leaf | undefined> {
    const container = this.#open[this.#open.length - 1];
    const { node, plugin, fault, last } = container;
    const canRewind = !last && node.feed.meter.canRewind;
    if (canRewind && plugin.describe && !node.info.envelope) await container.describe();
    await container.close();
    this.supervisor.check();
    this.#open.pop();
    this.#current = node;
    const isWhole = fault && canRewind && (!node.expand || node.volume);
    if (!isWhole && node.feed.isOpen) {
      if (!node.expand) await node.feed.drain();
      await node.feed.close();
    }
    const error = this.#ledger.claimRest(container);
    if (node.volume && (isWhole || node.info.isOpened))
      this.#open.at(-1)?.volumes.handOverRest(node, isWhole ? fault : undefined);
    // Earlier leaves have `node.info` for their parent, and are never flagged afterwards.
    if (error && isWhole) return { node, info: { ...node.info, error }, feed: node.feed };
    if (!error && node !== this.#opening.mail) return undefined;
    // The empty part is no file, so it has no stored name.
    const info = { ...node.info, error, originalName: undefined, isOpened: false };
    return { node, info, feed: new Feed(new MemoryBacking(EMPTY)), marks: error ? 'fault' : 'end' };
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
