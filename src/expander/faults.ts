import { damaged, ExpandError, isFault } from '../io/expand-error.js';
import type { Node } from './node.js';
import type { WalkSupervisor } from './supervisor.js';

/** What a plugin's throw means for its container. Throws if it ends the walk instead. */
export function asFault(error: unknown, plugin: string, supervisor: WalkSupervisor): ExpandError {
  supervisor.check();
  if (isFault(error)) return error;
  if (error instanceof ExpandError) throw supervisor.end(error);
  return damaged(`the ${plugin} plugin failed (${error instanceof Error ? error.message : String(error)})`, error);
}

/** Content that ends early because its container's own bytes did has that fault for its cause. Marks it as reported. */
function rootCause(fault: ExpandError, container: Node | undefined): ExpandError {
  const outer = container?.feed.error;
  if (!container || !outer || (fault.code !== 'TRUNCATED' && fault !== outer)) return fault;
  container.isReported = true;
  return rootCause(outer, container.parent);
}

/** Puts the fault of a leaf's bytes, or else `own`, on the leaf. */
export function flag(leaf: Node, own?: ExpandError): void {
  const fault = leaf.isReported ? undefined : leaf.feed.error;
  const found = fault ?? own;
  if (!found) return;
  leaf.isReported ||= fault !== undefined;
  const { code, message, cause } = rootCause(found, fault ? leaf.parent : undefined);
  leaf.info.error = new ExpandError(code, message, { path: leaf.info.path, cause });
}

/** Whether a container's fault is the one that its last entry has already been flagged with. */
export function isRepeat(fault: ExpandError, container: Node, last: Node | undefined): boolean {
  return [container, last].some((node) => {
    const reported = node?.isReported ? node.feed.error : undefined;
    // A plugin sees the early end of a damaged source as a cut.
    const isSameCut = fault.code === 'TRUNCATED' && (node === container || reported?.code === 'TRUNCATED');
    return reported !== undefined && (reported === fault || isSameCut);
  });
}
