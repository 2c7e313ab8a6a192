import { type Leaf, markerOf } from '../engine/steps.js';
import type { Walk } from '../engine/walk.js';

/** The next leaf that `select` wants. One that it refuses still gives its fault, if that is known, on an empty part. */
export async function nextLeaf(walk: Walk): Promise<Leaf | undefined> {
  const { select } = walk.scope.info;
  for (let step = await walk.next(); step; step = await walk.next()) {
    if (step.kind !== 'leaf') continue;
    if (!select) return step;
    walk.verify(step);
    if (select(step.info) || step.isMarker) return step;
    if (step.info.error) return markerOf(step.node, step.info.error);
  }
  return undefined;
}
