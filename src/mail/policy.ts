import type { Node } from '../engine/node.js';
import type { Action } from '../engine/policy.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { EmlPolicy, isMail } from './eml-policy.js';
import { isWrapper } from './wrappers.js';

/** For `mail` and `mails`. It opens all that lies around a mail. Inside one, the options count from that mail. */
export class MailPolicy extends EmlPolicy {
  override readonly readsEnvelopes = true;
  /** The outermost mail that the walk is in, as its reader has seen it enter and leave. */
  mail: Node | undefined;

  override needsEnvelope(node: Node, plugin: ExpanderPlugin): boolean {
    return this.mail ? super.needsEnvelope(node, plugin) : node.scope.info.select !== undefined;
  }

  override mayOpen(node: Node): boolean {
    if (!this.mail || this.#isOwnWrapper(node)) return true;
    let level = 1;
    for (let above = node.parent; above && above !== this.mail; above = above.parent) if (!isWrapper(above)) level++;
    return this.allows(node, level);
  }

  override actionFor(node: Node, plugin: ExpanderPlugin): Action {
    if (this.mail) return super.actionFor(node, plugin);
    if (!isMail(plugin)) return 'open';
    const { select, after } = node.scope.info;
    // A mail is given whole or not at all, so resuming inside one passes it over.
    const isResumedInside = after !== undefined && (!node.parent || after.startsWith(`${node.info.id}.`));
    return isResumedInside || (select && !select(node.info)) ? 'skip' : 'open';
  }

  protected override isConverted(node: Node, plugin: ExpanderPlugin): boolean {
    return super.isConverted(node, plugin) && !this.#isOwnWrapper(node);
  }

  /** The mail's bodies lie in those, so they are always opened and cost no level. */
  #isOwnWrapper(node: Node | undefined): boolean {
    return node === this.mail || (node !== undefined && isWrapper(node) && this.#isOwnWrapper(node.parent));
  }
}
