import { SAMPLE_BYTES, Sample } from '../guessers/sample.js';
import type { TypeKnowledge } from '../guessers/type-knowledge.js';
import { isFault } from '../io/expand-error.js';
import type { Source } from '../io/source.js';
import type { Entry, ExpandContext, ExpanderPlugin } from '../plugins/contract.js';
import type { Node } from './node.js';

/** A PDF may have attachments and also a zip after its end, so one plugin's fault does not stop the next. */
function inTurn(plugins: ExpanderPlugin[]): ExpanderPlugin {
  return {
    name: plugins.map(({ name }) => name).join(' or '),
    types: [],
    stableBytes: plugins.every(({ stableBytes }) => stableBytes),
    async *expand(source: Source, context?: ExpandContext): AsyncGenerator<Entry> {
      let fault: unknown;
      for (const plugin of plugins) {
        try {
          yield* plugin.expand(source, context);
        } catch (error) {
          if (!isFault(error)) throw error;
          fault ??= error;
        }
      }
      if (fault) throw fault;
    },
  };
}

/** What searches a document for embedded files; `undefined` if no plugin finds it worth a look. */
export async function searcherOf(node: Node, knowledge: TypeKnowledge): Promise<ExpanderPlugin | undefined> {
  const head = await node.feed.peek(SAMPLE_BYTES);
  const clues = new Sample(head, { filename: node.name, contentType: node.info.type }, knowledge, false);
  const plugins = knowledge
    .about(node.info.type)
    ?.searchers.filter((each) => !each.recognize || each.recognize(head, clues));
  return plugins && plugins.length > 1 ? inTurn(plugins) : plugins?.[0];
}
