import { ArgumentError } from '../io/argument-error.js';
import { damaged, ExpandError, isFault } from '../io/expand-error.js';
import type { Feed } from '../io/feed.js';
import { LoadError } from '../io/lazy.js';
import type { Container } from './container.js';
import type { Node } from './node.js';
import type { WalkSupervisor } from './supervisor.js';

/** What a plugin's throw means for its container. Throws if it ends the walk instead. */
export function asFault(error: unknown, plugin: string, supervisor: WalkSupervisor): ExpandError {
  supervisor.check();
  if (isFault(error)) return error;
  if (error instanceof ExpandError || error instanceof LoadError || error instanceof ArgumentError)
    throw supervisor.end(error);
  return damaged(`the ${plugin} plugin failed (${error instanceof Error ? error.message : String(error)})`, error);
}

/**
 * Decides which part reports each fault, so that every one is reported once. A fault is either noted on a feed, whose
 * bytes it ended or failed, or thrown by a container's plugin.
 */
export class FaultLedger {
  /** The feeds whose fault a part has carried. */
  readonly #claimed = new WeakSet<Feed>();

  /** The fault of a node's bytes, unless a part has carried it already. */
  claim({ feed, parent, info }: Node): ExpandError | undefined {
    if (!feed.error || this.#claimed.has(feed)) return undefined;
    this.#claimed.add(feed);
    return placed(this.#rootCause(feed.error, parent), info.path);
  }

  /** What is left to report of a container that has ended: the fault of its bytes, or else its plugin's. */
  claimRest({ node, fault, last }: Container): ExpandError | undefined {
    const isNew = fault && !this.#isRepeat(fault, node, last);
    return this.claim(node) ?? (isNew ? placed(fault, node.info.path) : undefined);
  }

  /** Content that ends early because its container's own bytes did has that fault for its cause. */
  #rootCause(fault: ExpandError, container: Node | undefined): ExpandError {
    const outer = container?.feed.error;
    if (!container || !outer || (fault.code !== 'TRUNCATED' && fault !== outer)) return fault;
    this.#claimed.add(container.feed);
    return this.#rootCause(outer, container.parent);
  }

  /** Whether a plugin's fault is one that its last entry has already been flagged with. */
  #isRepeat(fault: ExpandError, container: Node, last: Node | undefined): boolean {
    return [container, last].some((node) => {
      const reported = node && this.#claimed.has(node.feed) ? node.feed.error : undefined;
      // A plugin sees the early end of a damaged source as a cut.
      const isSameCut = fault.code === 'TRUNCATED' && (node === container || reported?.code === 'TRUNCATED');
      return reported !== undefined && (reported === fault || isSameCut);
    });
  }
}

function placed({ code, message, cause, reason }: ExpandError, path: string): ExpandError {
  return new ExpandError(code, message, { path, cause, reason });
}
