import { ExpandError } from '../io/expand-error.js';
import { Source } from '../io/source.js';
import type { Entry, Envelope, ExpanderPlugin } from '../plugins/contract.js';
import type { Node } from './node.js';

/** Sets the envelope of a container. A wrapper has none of its own, and gives that of the mail around it. */
export function adoptEnvelope({ info, takesPlace, scope }: Node, envelope: Envelope | undefined): void {
  if (envelope === info.message) return;
  info.envelope ??= envelope;
  // An emlx file is the mail that takes its place, which a gzip is not.
  if (takesPlace && info.parent && scope.settings.knowledge.about(info.parent.type)?.plugin?.describe)
    info.parent.envelope ??= envelope;
}

/** Asks the plugin what a container says of itself, and sets its envelope. What is wrong inside it is not at issue. */
export async function readEnvelope(node: Node, plugin: ExpanderPlugin): Promise<Pick<Entry, 'headers' | 'message'>> {
  const { supervisor } = node.scope;
  try {
    const described = (await supervisor.race(plugin.describe?.(Source.over(node.feed, true), node.context))) ?? {};
    adoptEnvelope(node, described.message);
    return described;
  } catch (error) {
    // An envelope that is too large to read is no reason to refuse the input around it.
    if (node.parent && error instanceof ExpandError) supervisor.check();
    else supervisor.faultOf(error, plugin.name);
    return {};
  }
}
