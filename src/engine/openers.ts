// Which plugin reads a node, should the policy let it.
import { SAMPLE_BYTES, Sample } from '../guessers/sample.js';
import { faultOf } from '../io/expand-error.js';
import type { Source } from '../io/source.js';
import type { Entry, ExpandContext, ExpanderPlugin } from '../plugins/contract.js';
import type { Node } from './node.js';

const isGiven = (secrets: unknown): boolean => (Array.isArray(secrets) ? secrets.length > 0 : secrets !== undefined);

/** The plugin for a node's type, or for its set of volumes. */
export function openerOf({ volume, info, scope }: Node): ExpanderPlugin | undefined {
  if (volume?.state === 'whole') return undefined;
  return volume && 'plugin' in volume ? volume.plugin : scope.settings.knowledge.about(info.type)?.plugin;
}

/** The plugin that could open what a container has flagged `ENCRYPTED`, if there is a key or password to try. */
export async function unlockerOf(node: Node): Promise<ExpanderPlugin | undefined> {
  const { info, settings } = node.scope;
  const hasSecrets = [info.passwords, info.keys, settings.passwords, settings.keys].some(isGiven);
  if (!hasSecrets || node.volume || node.withheld?.code !== 'ENCRYPTED') return undefined;
  const head = await node.feed.peek(SAMPLE_BYTES);
  return node.isWithheld ? settings.knowledge.plugins.find(({ decryption }) => decryption?.unlocks(head)) : undefined;
}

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
          const found = faultOf(error);
          fault ??= found;
        }
      }
      if (fault) throw fault;
    },
  };
}

/** What searches a document for embedded files; `undefined` if no plugin finds it worth a look. */
export async function searcherOf({ feed, name, info, scope }: Node): Promise<ExpanderPlugin | undefined> {
  const { knowledge } = scope.settings;
  const head = await feed.peek(SAMPLE_BYTES);
  const clues = new Sample(head, { filename: name, contentType: info.type }, undefined, knowledge, false);
  const plugins = knowledge
    .about(info.type)
    ?.searchers.filter((each) => !each.recognize || each.recognize(head, clues));
  return plugins && plugins.length > 1 ? inTurn(plugins) : plugins?.[0];
}
