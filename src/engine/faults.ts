// Which part reports each fault, so that every one is reported once. A fault is either noted on a node, whose bytes it
// ended or failed, or thrown by a container's plugin.
import { ExpandError } from '../io/expand-error.js';
import type { PartInfo } from '../plugins/contract.js';
import type { Node } from './node.js';

function placed({ code, message, cause, reason }: ExpandError, path: string): ExpandError {
  return new ExpandError(code, message, { path, cause, reason });
}

/** Content that ends early because its container's own bytes did has that fault for its cause. */
function rootCause(fault: ExpandError, container: Node | undefined): ExpandError {
  const outer = container?.feed.error;
  if (!container || !outer || (fault.code !== 'TRUNCATED' && fault !== outer)) return fault;
  container.reported = outer;
  return rootCause(outer, container.parent);
}

function claim(node: Node, fault: ExpandError | undefined): ExpandError | undefined {
  if (!fault || node.reported === fault) return undefined;
  node.reported = fault;
  return placed(rootCause(fault, node.parent), node.info.path);
}

/** The fault of a node that is handed over, unless a part has carried it already. */
export function claimOfLeaf(node: Node): ExpandError | undefined {
  return claim(node, node.feed.error ?? (node.isEntered ? undefined : node.withheld));
}

/**
 * What is left to report of a container that has ended: the fault of its bytes, or else its plugin's.
 * @param last its last child, which may have been flagged with the plugin's fault already
 */
export function claimOfContainer(
  node: Node,
  fault: ExpandError | undefined,
  last: Node | undefined,
): ExpandError | undefined {
  const isRepeat = [node, last].some((each) => {
    const reported = each?.reported;
    // A plugin sees the early end of a damaged source as a cut.
    const isSameCut = fault?.code === 'TRUNCATED' && (each === node || reported?.code === 'TRUNCATED');
    return reported !== undefined && (reported === fault || isSameCut);
  });
  return claim(node, node.feed.error) ?? (fault && !isRepeat ? placed(fault, node.info.path) : undefined);
}

/** The flag of a part that lies under a signature which is broken or cannot be checked. */
export function signatureFault({ signatures, path }: PartInfo): ExpandError | undefined {
  const broken = signatures.find(({ status }) => status === 'broken');
  const worst = broken ?? signatures.find(({ status }) => status === 'unchecked');
  if (!worst) return undefined;
  const message = `its signature ${broken ? 'is broken' : 'cannot be checked'}${worst.problem ? `: ${worst.problem}` : ''}`;
  return new ExpandError(broken ? 'DAMAGED' : 'UNSUPPORTED', message, { path, reason: 'signature' });
}
