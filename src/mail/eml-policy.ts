import { entryFeed } from '../engine/entry-feed.js';
import { fitted, splitExtension } from '../engine/names.js';
import { type Node, replacesContainer } from '../engine/node.js';
import { type Action, Policy } from '../engine/policy.js';
import type { Feed } from '../io/feed.js';
import { Source } from '../io/source.js';
import type { ExpanderPlugin } from '../plugins/contract.js';

/** The extensions of a mail's other forms. Any other ending, as in `Notes v1.2`, is part of the name. */
const MAIL_EXTENSION = /^\.(eml|msg|oft|dat|tnef)$/i;

/** An `.emlx` is not one, but holds one. */
export function isMail(plugin: ExpanderPlugin): boolean {
  return plugin.describe !== undefined && !replacesContainer(plugin);
}

/** Under the option `eml`, it hands each outermost mail over unopened, as MIME. */
export class EmlPolicy extends Policy {
  override actionFor(node: Node, plugin: ExpanderPlugin): Action {
    return this.isConverted(node, plugin) ? 'hand over' : super.actionFor(node, plugin);
  }

  override convert(node: Node, plugin: ExpanderPlugin): void {
    if (!this.isConverted(node, plugin)) return;
    const { feed, context, name } = node;
    const content = node.mail?.stored?.toEml?.(context) ?? plugin.mail?.toEml(Source.over(feed, true), context);
    // A user's own format of mail cannot be converted.
    if (!content && !node.info.type.startsWith('message/')) return;
    if (content) {
      node.adopt(feed);
      node.feed = entryFeed(withSourceFault(content, feed), plugin, node.scope);
      node.info.statedSize = undefined;
    }
    const [stem, extension] = splitExtension(name ?? '');
    node.name = name && fitted(MAIL_EXTENSION.test(extension) ? stem : name, '.eml');
    node.settle('message/rfc822');
  }

  protected isConverted(_node: Node, plugin: ExpanderPlugin): boolean {
    return this.settings.eml && isMail(plugin);
  }
}

/** What is wrong with the bytes that a mail was converted from is wrong with the mail. */
async function* withSourceFault(content: AsyncIterable<Uint8Array>, source: Feed): AsyncGenerator<Uint8Array> {
  yield* content;
  if (source.error) throw source.error;
}
