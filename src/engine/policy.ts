import type { ExpanderPlugin } from '../plugins/contract.js';
import { isExpected } from './expectations.js';
import type { Node } from './node.js';
import type { Settings } from './settings.js';

/** What becomes of a container. */
export type Action = 'open' | 'hand over' | 'hand over and open' | 'skip';

/** Tells a walk what to open. This one follows the options `depth`, `expects` and `containers`. */
export class Policy {
  /** Whether every field of each envelope is going to be read, so that putting that off would gain nothing. */
  readonly readsEnvelopes: boolean = false;
  protected readonly settings: Settings;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** Whether a function of the user's will look at the container, so that its envelope must be read first. */
  needsEnvelope(_node: Node, _plugin: ExpanderPlugin): boolean {
    return this.settings.asksUser;
  }

  /** Whether the node may be opened, unlocked, searched, or joined with other volumes. */
  mayOpen(node: Node): boolean {
    return this.allows(node, node.info.depth - Number(this.settings.depth !== undefined && node.isInVolumes));
  }

  actionFor(node: Node, _plugin: ExpanderPlugin): Action {
    // A volume was asked about before it waited.
    if (!node.volume && !this.mayOpen(node)) return 'hand over';
    return this.isAlsoHandedOver(node) ? 'hand over and open' : 'open';
  }

  /** Whether the option `containers` asks for it. */
  isAlsoHandedOver(node: Node): boolean {
    const { containers } = this.settings;
    if (!containers || !node.parent) return false;
    return containers === true || isExpected(node.info, containers);
  }

  /** Lets a policy give a container that is handed over unopened in another form. */
  convert(_node: Node, _plugin: ExpanderPlugin): void {}

  protected allows({ info }: Node, level: number): boolean {
    const { depth, expects } = this.settings;
    return (depth === undefined || level < depth) && !isExpected(info, expects);
  }
}
