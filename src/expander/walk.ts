import { loadDecoders, needsDecoders } from '../codecs/text/charsets.js';
import { EMPTY } from '../io/bytes.js';
import { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import { enforce } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import { type Input, Source } from '../io/source.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { Budget } from './budget.js';
import { Container, type Surroundings } from './container.js';
import { entryFeed } from './entry-feed.js';
import { isExpected } from './expectations.js';
import { asFault, flag, isRepeat } from './faults.js';
import { childNode, inputNode, type Node, settle } from './node.js';
import { checkFilenameEncoding, checkInfo, type Info } from './options.js';
import type { Settings } from './settings.js';
import { WalkSupervisor } from './supervisor.js';
import { isWithheld, Typing } from './typing.js';

/** How long an ending waits for a plugin that ignores its signal. */
const PATIENCE_MILLISECONDS = 1000;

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
  readonly #canAbort: boolean;
  readonly #open: Container[] = [];
  /** The node in hand, which is not on the stack. */
  #current: Node | undefined;
  #hasStarted = false;
  #isFinished = false;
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
    const {
      filename = source.labels.filename,
      contentType = source.labels.contentType,
      passwords,
      signal,
      ...extraInfo
    } = info;
    const supervisor = new WalkSupervisor(settings.limits);
    feed.supervisor = supervisor;
    this.supervisor = supervisor;
    this.callerMemory = source.labels.callerMemory;
    this.#settings = settings;
    this.#surroundings = {
      supervisor,
      budget: new Budget(settings.limits, feed),
      passwords: [passwords, settings.passwords],
      filenameEncoding: settings.filenameEncoding,
    };
    this.#typing = new Typing(settings, supervisor, extraInfo);
    this.#current = inputNode({ filename, contentType }, feed);
    this.#canAbort = signal !== undefined;
    if (signal) supervisor.follow(signal, () => void this.close());
  }

  /** The next leaf. The one before it is given up, read or not. */
  async next(): Promise<Node | undefined> {
    const { supervisor } = this;
    const { knowledge } = this.#settings;
    supervisor.check();
    let node = this.#hasStarted ? undefined : this.#current;
    if (node && this.#settings.filenameEncoding) await this.#checkFilenameEncoding();
    if (!node && this.#current?.feed.isOpen) await this.#release(this.#current);
    this.#hasStarted = true;
    for (; ; node = undefined) {
      if (overdue()) await breathe();
      supervisor.check();
      if (!node) {
        const container = this.#open.at(-1);
        this.#current = undefined;
        this.#isFinished = !container;
        if (!container) return undefined;
        try {
          const step = await (this.#canAbort ? supervisor.race(container.next()) : container.next());
          if (!step.done) {
            this.#surroundings.budget.addEntries(1);
            const feed = entryFeed(step.value, container.plugin, this.#surroundings);
            node = container.last = childNode(
              container.node,
              container.plugin,
              step.value,
              container.count + 1,
              feed,
              knowledge,
            );
            container.count++;
          }
        } catch (error) {
          container.fault = asFault(error, container.plugin.name, supervisor);
        }
        if (!node) {
          const flagged = await this.#leave(container);
          if (flagged) return flagged;
          continue;
        }
      }
      this.#current = node;
      const type = this.#typing.typeOf(node);
      settle(node, typeof type === 'string' ? type : await type, knowledge);
      supervisor.check();
      const plugin = knowledge.about(node.info.type)?.plugin;
      if (!plugin || !this.#opens(node)) return plugin?.describe && !node.parent ? this.#describe(node, plugin) : node;
      enforce(supervisor.limits, 'maxNesting', node.nesting + 1, 'the nesting of containers');
      this.#open.push(new Container(node, plugin, this.#surroundings));
    }
  }

  /** Flags a leaf with what is known to be wrong with it by now. Under `strict`, throws that instead. */
  verify(leaf: Node): void {
    flag(leaf);
    if (leaf.info.error && this.#settings.strict) throw this.supervisor.end(leaf.info.error);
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
    this.#closing ??= this.#isFinished ? Promise.resolve() : this.#abandon();
    this.supervisor.release();
    return this.#closing;
  }

  async #abandon(): Promise<void> {
    // This also rejects every read that is waiting, so that the plugins can stop.
    this.supervisor.end(new DOMException('The walk has been left', 'AbortError'));
    const containers = this.#open.splice(0).reverse();
    const nodes = [this.#current, ...containers.map(({ node }) => node)];
    this.#current = undefined;
    const closed = Promise.all([
      ...containers.map((container) => container.close()),
      ...nodes.map((node) => node?.feed.close()),
    ]);
    let timer: NodeJS.Timeout | undefined;
    await new Promise((resolve) => {
      timer = setTimeout(resolve, PATIENCE_MILLISECONDS);
      closed.then(resolve);
    });
    clearTimeout(timer);
  }

  async #checkFilenameEncoding(): Promise<void> {
    const label = this.#settings.filenameEncoding;
    if (needsDecoders(label)) await loadDecoders();
    checkFilenameEncoding(label);
  }

  #opens(node: Node): boolean {
    const { depth = Number.POSITIVE_INFINITY, expects } = this.#settings;
    return node.info.depth < depth && !isWithheld(node) && !isExpected(node.info, expects);
  }

  async #describe(node: Node, plugin: ExpanderPlugin): Promise<Node> {
    try {
      const { context } = new Container(node, plugin, this.#surroundings);
      const { headers = node.info.headers, message } =
        (await this.supervisor.race(plugin.describe?.(Source.over(node.feed, true), context))) ?? {};
      Object.assign(node.info, { headers, message });
    } catch (error) {
      // It is handed over unopened, so what is wrong inside it is not at issue.
      asFault(error, plugin.name, this.supervisor);
    }
    return node;
  }

  /** The input is read to its end even if it is a leaf that nobody read. */
  async #release(node: Node): Promise<void> {
    if (!node.parent) await node.feed.drain();
    await node.feed.close();
  }

  /** Closes a container. Gives the part that carries its fault, unless it has none or a leaf has carried it. */
  async #leave(container: Container): Promise<Node | undefined> {
    const { node, fault, count, last } = container;
    await container.close();
    this.supervisor.check();
    this.#open.pop();
    this.#current = node;
    const isWhole = fault && count === 0 && node.feed.canRewind;
    if (!isWhole && node.feed.isOpen) {
      await node.feed.drain();
      await node.feed.close();
    }
    const own = fault && !isRepeat(fault, node, last) ? fault : undefined;
    if (!own && (!node.feed.error || node.isReported)) return undefined;
    const flagged = { ...node, info: { ...node.info } };
    flag(flagged, own);
    node.isReported = flagged.isReported;
    // The empty part is no file, so it has no stored name.
    return isWhole
      ? flagged
      : { ...flagged, info: { ...flagged.info, originalName: undefined }, feed: new Feed(EMPTY) };
  }
}
