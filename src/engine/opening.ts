import { SAMPLE_BYTES } from '../guessers/sample.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { Container } from './container.js';
import type { Surroundings } from './context.js';
import { searcherOf } from './documents.js';
import { isExpected } from './expectations.js';
import { type Node, replacesContainer } from './node.js';
import { isWithheld } from './typing.js';

/** What a walk is for: its leaves, the one mail that its input is, or every mail in it. */
export type Goal = 'leaves' | 'mail' | 'mails';

/** `wait` is for a volume. `search` is for a document, which is handed over whether or not it holds anything. */
export type Plan =
  | { action: 'hand over' }
  | { action: 'wait' }
  | { action: 'open' | 'hand over and open' | 'search'; plugin: ExpanderPlugin };

const HAND_OVER: Plan = { action: 'hand over' };

/** Decides what becomes of each node that has been typed, as the options say. */
export class Opening {
  /** When mails are the goal, the outermost mail that was entered last. */
  mail: Node | undefined;
  readonly #surroundings: Surroundings;
  readonly #goal: Goal;
  readonly #hasSecrets: boolean;
  /** Whether a function of the user's looks at a container before it is opened, and so may want its envelope. */
  readonly #asksUser: boolean;

  constructor(surroundings: Surroundings, goal: Goal) {
    const { secrets, settings } = surroundings;
    const isGiven = (secret: unknown): boolean => (Array.isArray(secret) ? secret.length > 0 : secret !== undefined);
    const isFunction = (test: unknown): boolean => typeof test === 'function';
    this.#surroundings = surroundings;
    this.#goal = goal;
    this.#hasSecrets = secrets.some(({ passwords, keys }) => isGiven(passwords) || isGiven(keys));
    this.#asksUser =
      settings.expects.some(isFunction) || (Array.isArray(settings.containers) && settings.containers.some(isFunction));
  }

  /** @param around the container that the node lies in */
  planFor(node: Node, around: Container | undefined): Plan | Promise<Plan> {
    const { knowledge } = this.#surroundings.settings;
    const { name, volume } = node;
    if (volume?.isWhole) return HAND_OVER;
    const isNamedBy = ({ volumes }: ExpanderPlugin): boolean => Boolean(name && volumes?.names.test(name));
    if (!around || volume || !knowledge.joiners.some(isNamedBy) || isWithheld(node)) return this.#planAlone(node);
    return around.volumes
      .keeps(node, knowledge.joiners.filter(isNamedBy), this.#mayOpen(node))
      .then((waits) => (waits ? { action: 'wait' } : this.#planAlone(node)));
  }

  #planAlone(node: Node): Plan | Promise<Plan> {
    const plugin = node.volume?.plugin ?? this.#surroundings.settings.knowledge.about(node.info.type)?.plugin;
    if (isWithheld(node))
      return this.#hasSecrets && node.feed.error?.code === 'ENCRYPTED' ? this.#unlock(node) : HAND_OVER;
    if (!plugin) return this.#planLeaf(node);
    if (plugin.opens && !node.expand)
      return node.feed
        .peek(SAMPLE_BYTES)
        .then((head) => (plugin.opens?.(head) ? this.#planContainer(node, plugin) : this.#planLeaf(node)));
    if (this.#goal !== 'leaves' && plugin.describe && !replacesContainer(plugin) && !this.#isInMail(node))
      this.mail = node;
    if (!plugin.describe || !this.#asksUser || node.info.envelope) return this.#planContainer(node, plugin);
    return new Container(node, plugin, this.#surroundings).describe().then(() => this.#planContainer(node, plugin));
  }

  #planContainer(node: Node, plugin: ExpanderPlugin): Plan | Promise<Plan> {
    if (!node.volume && !this.#mayOpen(node))
      return plugin.describe && !node.expand ? this.#keepWhole(node, plugin) : HAND_OVER;
    const { containers } = this.#surroundings.settings;
    const isInside = this.#goal === 'leaves' ? node.parent !== undefined : node !== this.mail && this.#isInMail(node);
    const isWanted = containers && isInside && (containers === true || isExpected(node.info, containers));
    return { action: isWanted ? 'hand over and open' : 'open', plugin };
  }

  #planLeaf(node: Node): Plan | Promise<Plan> {
    const { documents, knowledge } = this.#surroundings.settings;
    if (node.volume?.fault) node.feed.error = node.volume.fault;
    if (!documents || !knowledge.about(node.info.type)?.searchers.length || isWithheld(node) || !this.#mayOpen(node))
      return HAND_OVER;
    return searcherOf(node, knowledge).then((plugin) => (plugin ? { action: 'search', plugin } : HAND_OVER));
  }

  async #keepWhole(node: Node, plugin: ExpanderPlugin): Promise<Plan> {
    const { headers = node.info.headers, message } = await new Container(node, plugin, this.#surroundings).describe();
    // No mail is around the input, so it is its own.
    if (!node.parent) Object.assign(node.info, { headers, message });
    return HAND_OVER;
  }

  /** If no key fits, the plugin fails before its first entry, and the bytes arrive whole after all. */
  async #unlock(node: Node): Promise<Plan> {
    const head = await node.feed.peek(SAMPLE_BYTES);
    const plugin = this.#surroundings.settings.knowledge.plugins.find((each) => each.decryption?.unlocks(head));
    if (!plugin || !this.#mayOpen(node) || node.feed.error?.code !== 'ENCRYPTED') return HAND_OVER;
    node.feed.error = undefined;
    await node.feed.seekable();
    return this.#planContainer(node, plugin);
  }

  #mayOpen(node: Node): boolean {
    const { depth = Number.POSITIVE_INFINITY, expects } = this.#surroundings.settings;
    if (this.#goal === 'leaves') return node.info.depth < depth && !isExpected(node.info, expects);
    if (node === this.mail || !this.#isInMail(node)) return true;
    // Depth counts from the mail, whose own wrappers are free since its bodies lie there.
    let level = 0;
    let isOwn = true;
    for (let above: Node | undefined = node; above && above !== this.mail; above = above.parent) {
      isOwn &&= above.isWrapper;
      if (above === node || !above.isWrapper) level++;
    }
    return isOwn || (level < depth && !isExpected(node.info, expects));
  }

  #isInMail(node: Node): boolean {
    return this.mail !== undefined && isWithin(node, this.mail);
  }
}

export function isWithin(node: Node | undefined, container: Node): boolean {
  return node !== undefined && (node === container || isWithin(node.parent, container));
}
