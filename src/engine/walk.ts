import { SAMPLE_BYTES } from '../guessers/sample.js';
import { ExpandError } from '../io/expand-error.js';
import { enforce } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';
import type { Work } from '../io/work.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { Container } from './container.js';
import { readEnvelope } from './describing.js';
import { claimOfContainer, claimOfLeaf, signatureFault } from './faults.js';
import type { Node } from './node.js';
import { openerOf, searcherOf, unlockerOf } from './openers.js';
import { checkFilenameEncoding } from './options.js';
import type { Action, Policy } from './policy.js';
import type { Route } from './route.js';
import type { Scope } from './scope.js';
import { type Leaf, leafOf, markerOf, type Step } from './steps.js';
import type { WalkSupervisor } from './supervisor.js';
import { classify } from './typing.js';

/**
 * The engine. It goes through one input depth first, and asks its policy what to open. Open containers are on a stack
 * rather than in nested generators, so that a leaf costs the same at any depth.
 */
export class Walk {
  readonly scope: Scope;
  readonly supervisor: WalkSupervisor;
  readonly work: Work;
  /** The caller's. */
  readonly signal: AbortSignal | undefined;
  readonly #policy: Policy;
  readonly #route: Route | undefined;
  readonly #open: Container[] = [];
  /** The node in hand, which is not on the stack. At first it is the input. */
  #current: Node | undefined;
  /** The second of two steps that one node gives. */
  #queued: Step | undefined;
  #state: 'new' | 'walking' | 'finished' = 'new';
  #closing: Promise<void> | undefined;

  constructor(input: Node, policy: Policy, route: Route | undefined) {
    const { scope } = input;
    this.scope = scope;
    this.supervisor = scope.supervisor;
    this.work = scope.budget.work;
    this.signal = scope.info.signal;
    this.#policy = policy;
    this.#route = route;
    this.#current = input;
    if (this.signal) scope.supervisor.follow(this.signal, () => void this.close());
  }

  /** The next step; `undefined` at the end. A leaf that was given before is given up, read or not. */
  async next(): Promise<Step | undefined> {
    for (;;) {
      this.supervisor.check();
      if (overdue()) await breathe();
      const given = this.#state === 'new' ? undefined : this.#current;
      if (given?.isOpen) await this.#release(given);
      // An abort empties the stack, which would pass for the end.
      this.supervisor.check();
      let step = this.#queued;
      this.#queued = undefined;
      if (!step) {
        const container = this.#open.at(-1);
        if (this.#state !== 'new') this.#current = undefined;
        if (!container && !this.#current) break;
        const node = await (container ? container.next() : this.#start());
        this.#current = node;
        step = await (node ? this.#visit(node) : this.#leave());
      }
      if (step && !this.#isBehind(step)) return step;
    }
    this.#state = 'finished';
    return undefined;
  }

  /** Flags a leaf with what is known to be wrong with it by now. Under `strict`, throws that instead. */
  verify({ node, info, isMarker }: Leaf): void {
    info.error = (isMarker ? undefined : claimOfLeaf(node)) ?? info.error;
    if (info.signatures.length > 0) info.error ??= signatureFault(info);
    if (info.error && this.scope.settings.strict) throw this.supervisor.end(info.error);
  }

  /** Ends the walk for `error`, and gives what it must reject with. */
  fail(error: unknown): unknown {
    const reason = this.supervisor.end(error);
    if (reason instanceof ExpandError && reason.code === 'LIMIT' && !reason.path)
      Object.assign(reason, { path: this.#current?.info.path || (this.#open.at(-1)?.node.info.path ?? '') });
    return reason;
  }

  /** Releases everything. Never rejects. */
  close(): Promise<void> | undefined {
    if (this.#state !== 'finished') this.#closing ??= this.#abandon();
    this.supervisor.release();
    return this.#closing;
  }

  async #start(): Promise<Node | undefined> {
    const input = this.#current;
    const { filenameEncoding } = this.scope.settings;
    this.#state = 'walking';
    if (filenameEncoding) await checkFilenameEncoding(filenameEncoding);
    if (input) await classify(input);
    return input;
  }

  /** Decides what becomes of a node that has been typed. */
  async #visit(node: Node): Promise<Step | undefined> {
    this.supervisor.check();
    const route = this.#route?.isActive ? this.#route : undefined;
    const isSought = route?.id === node.info.id || this.#standsForSought(node);
    if (route && !isSought && !route.leadsThrough(node.info.id)) return undefined;
    if (route?.resumes && route.id === node.info.id && !node.volume) return this.#resumeAfter(node, route);

    let plugin = node.isWithheld ? await this.#unlocker(node) : openerOf(node);
    if (plugin?.opens && !node.expand && !plugin.opens(await node.feed.peek(SAMPLE_BYTES))) plugin = undefined;
    if (!plugin) return this.#visitFile(node);
    const policy = this.#policy;
    if (plugin.describe && !node.info.envelope && policy.needsEnvelope(node, plugin)) await readEnvelope(node, plugin);
    const action = policy.actionFor(node, plugin);
    if (action === 'skip') return this.#skip(node);
    if (action === 'hand over') return this.#handOverUnopened(node, plugin);
    this.#checkNesting(node);
    const entering = this.#enter(node, plugin);
    if (action === 'open' && (!isSought || route?.resumes)) return entering;
    return this.#handOverOpened(entering, action);
  }

  /** If no key fits, the plugin fails before its first entry, and the bytes are read again to arrive whole. */
  async #unlocker(node: Node): Promise<ExpanderPlugin | undefined> {
    const plugin = await unlockerOf(node);
    if (!plugin || !this.#policy.mayOpen(node)) return undefined;
    await node.feed.seekable();
    return plugin;
  }

  /** A document is a level only if it turns out to hold something. */
  #visitFile(node: Node): Step | Promise<Step | undefined> {
    const { documents, knowledge } = this.scope.settings;
    if (node.volume?.state === 'incomplete') node.flag(node.volume.fault);
    const maySearch = documents && !node.isWithheld && node.volume?.state !== 'whole';
    if (!maySearch || !knowledge.about(node.info.type)?.searchers.length || !this.#policy.mayOpen(node))
      return leafOf(node);
    return searcherOf(node).then((plugin) =>
      plugin ? this.#handOverOpened(this.#enter(node, plugin), 'search') : leafOf(node),
    );
  }

  #enter(node: Node, plugin: ExpanderPlugin): Step {
    this.#open.push(new Container(node, plugin, this.#route, (child) => this.#policy.mayOpen(child)));
    this.#current = undefined;
    node.isEntered = true;
    return { kind: 'enter', node, plugin };
  }

  async #handOverUnopened(node: Node, plugin: ExpanderPlugin): Promise<Leaf> {
    if (plugin.describe && !node.expand) {
      const { headers = node.info.headers, message } = await readEnvelope(node, plugin);
      // A top-level mail uses its own envelope as `message`.
      if (!node.parent) Object.assign(node.info, { headers, message });
    }
    this.#policy.convert(node, plugin);
    return leafOf(node);
  }

  /**
   * Only a first child shows that there is something to open. Without one, a document is a leaf like any other.
   * @param action `open` for the container that a route ends at, which is tried so that it has the flag of a walk
   */
  async #handOverOpened(entering: Step, action: Action | 'search'): Promise<Step | undefined> {
    const container = this.#open[this.#open.length - 1];
    const { node, plugin } = container;
    // Its bytes are read twice, and charged only as they are stored.
    await node.feed.seekable();
    const hasChild = await container.peek();
    if (!hasChild && container.fault) {
      const step = await this.#leave();
      this.#queued = undefined;
      return step.kind === 'leaf' ? step : undefined;
    }
    if (!hasChild && action === 'search') {
      await this.#pop();
      return leafOf(node);
    }
    this.#checkNesting(node);
    node.info.isOpened = action !== 'open';
    if (plugin.describe && !node.info.envelope) await readEnvelope(node, plugin);
    this.#queued = entering;
    return leafOf(node, { ...node.info });
  }

  /** Closes the innermost container. The part that carries its fault, if one is left to report, comes first. */
  async #leave(): Promise<Step> {
    const container = this.#open[this.#open.length - 1];
    const { node, plugin, fault } = container;
    const canRewind = container.count === 0 && node.feed.meter.canRewind;
    if (canRewind && plugin.describe && !node.info.envelope) await readEnvelope(node, plugin);
    await this.#pop();
    const isWhole = fault !== undefined && canRewind && (!node.expand || node.volume !== undefined);
    if (!isWhole && !node.expand && node.feed.isOpen) await node.feed.drain();
    const error = claimOfContainer(node, fault, container.last);
    if (isWhole || node.info.isOpened || this.#standsForSought(node))
      this.#open.at(-1)?.volumes?.handOverRest(node, isWhole ? fault : undefined);
    const leaving: Step = { kind: 'leave', node, plugin };
    if (!error) return leaving;
    this.#queued = leaving;
    return isWhole ? leafOf(node, { ...node.info, error }) : markerOf(node, error);
  }

  async #pop(): Promise<void> {
    const container = this.#open[this.#open.length - 1];
    await container.close();
    this.supervisor.check();
    this.#open.pop();
    this.#current = container.node;
  }

  /** A fault that is known already is not skipped with its part. */
  #skip(node: Node): Leaf | undefined {
    this.#route?.pass(node.info.id);
    const fault = claimOfLeaf(node);
    return fault && markerOf(node, fault);
  }

  /** The part was read before, and its fault reported, which must not then be told again by its container. */
  async #resumeAfter(node: Node, route: Route): Promise<undefined> {
    if (!node.expand) await node.feed.drain();
    claimOfLeaf(node);
    route.pass(node.info.id);
  }

  /** Whether a step is a leaf that comes before the place where the walk resumes. */
  #isBehind(step: Step): boolean {
    const route = this.#route;
    if (!route?.isActive || !route.resumes || step.kind === 'enter') return false;
    const { id, isOpened } = step.node.info;
    const isFile = step.kind === 'leaf' && !step.isMarker;
    // Its fault was told with it, and must not be told again when it is left.
    if (isFile) claimOfLeaf(step.node);
    if (!isFile || !isOpened || !step.node.isEntered) route.pass(id);
    return step.kind === 'leaf' && (!step.isMarker || id === route.id);
  }

  /** Whether the route ends at another volume of the set that the node stands for. */
  #standsForSought({ volume }: Node): boolean {
    return volume?.state === 'joined' && volume.others.some(({ info }) => info.id === this.#route?.id);
  }

  #checkNesting({ nesting }: Node): void {
    enforce(this.scope.settings.limits, 'maxNesting', nesting + 1, 'the nesting of containers');
  }

  /** The input is read to its end even if it is a leaf that nobody read. */
  async #release(node: Node): Promise<void> {
    if (!node.parent) await node.feed.drain();
    await node.close();
  }

  #abandon(): Promise<void> {
    const containers = this.#open.splice(0).reverse();
    const nodes = [this.#current, ...containers.map(({ node }) => node)];
    this.#current = undefined;
    return this.supervisor.abandon([...containers, ...nodes.filter((node) => node !== undefined)]);
  }
}
