import { MemoryBacking } from '../io/backings/memory.js';
import { EMPTY } from '../io/bytes.js';
import type { ExpandError } from '../io/expand-error.js';
import { Feed } from '../io/feed.js';
import type { ExpanderPlugin, PartInfo } from '../plugins/contract.js';
import type { Node } from './node.js';

/** Something that is handed over, still unread. */
export interface Leaf {
  readonly kind: 'leaf';
  readonly node: Node;
  /** Not the node's own where that is the `parent` of other parts, which is never flagged. */
  readonly info: PartInfo;
  readonly feed: Feed;
  /** Whether it is no file, but the empty part that carries a fault. */
  readonly isMarker: boolean;
}

/** What a walk yields. All that lies in a container comes between its `enter` and its `leave`, its own fault last. */
export type Step = Leaf | { readonly kind: 'enter' | 'leave'; readonly node: Node; readonly plugin: ExpanderPlugin };

export function leafOf(node: Node, info = node.info): Leaf {
  return { kind: 'leaf', node, info, feed: node.feed, isMarker: false };
}

export function markerOf(node: Node, error: ExpandError): Leaf {
  const info = { ...node.info, error, originalName: undefined, isOpened: false };
  return { kind: 'leaf', node, info, feed: new Feed(new MemoryBacking(EMPTY), node.scope.supervisor), isMarker: true };
}
