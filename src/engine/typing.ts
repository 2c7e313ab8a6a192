import { BUILT_IN_GUESSERS } from '../guessers/index.js';
import { SAMPLE_BYTES, Sample, type TypeHints } from '../guessers/sample.js';
import { UNKNOWN } from '../guessers/type-knowledge.js';
import { Source } from '../io/source.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import type { Node } from './node.js';
import type { Scope } from './scope.js';

function accepted(answer: unknown, { settings }: Scope): string | undefined {
  if (!answer) return undefined;
  const type = settings.knowledge.about(String(answer))?.type;
  if (!type)
    throw new TypeError(`guesser must give a type such as 'text/plain', not ${JSON.stringify(String(answer))}`);
  return type === UNKNOWN ? undefined : type;
}

/** Asks the guessers from `first` on. It waits only for one that does. */
function ask(sample: Sample, scope: Scope, first: number): string | Promise<string> {
  const { guessers } = scope.settings;
  for (let index = first; index < guessers.length; index++) {
    const guesser = guessers[index];
    const answer =
      typeof guesser === 'string'
        ? BUILT_IN_GUESSERS[guesser](sample)
        : guesser(sample.contents, hintsFor(sample, scope));
    if (answer && typeof (answer as Promise<unknown>).then === 'function')
      return scope.supervisor.race(answer).then((settled) => accepted(settled, scope) ?? ask(sample, scope, index + 1));
    const type = accepted(answer, scope);
    if (type) return type;
  }
  return UNKNOWN;
}

/** A user's guesser also gets any keys of the caller's own, but no secret. */
function hintsFor({ filename, contentType }: Sample, { info }: Scope): TypeHints {
  const { passwords: _passwords, keys: _keys, signal: _signal, ...others } = info;
  return { ...others, filename, contentType };
}

function guess(node: Node, head: Buffer, hints: TypeHints): string | Promise<string> {
  const { scope } = node;
  const fault = node.feed.error ?? node.withheld;
  const origin = { isBody: node.info.role === 'body', isInput: node.isTop, isLocked: fault?.code === 'ENCRYPTED' };
  return ask(
    new Sample(head, hints, origin, scope.settings.knowledge, head.length === 0 && fault !== undefined),
    scope,
    0,
  );
}

async function identify(node: Node, head: Buffer, guessed: string, plugin: ExpanderPlugin): Promise<string> {
  const { settings, supervisor } = node.scope;
  let type = guessed;
  try {
    const answer = await supervisor.race(plugin.identify?.(Source.over(node.feed, true), { filename: node.name }));
    type = (answer && settings.knowledge.about(answer)?.type) || guessed;
  } catch (error) {
    // The guess stands, and `expand` will meet the fault if it matters.
    supervisor.faultOf(error, plugin.name);
  }
  if (type !== UNKNOWN) return type;
  const unlabelled = await guess(node, head, {});
  return unlabelled === guessed ? UNKNOWN : unlabelled;
}

function settleAs(node: Node, head: Buffer, guessed: string): Promise<void> | undefined {
  const plugin = node.scope.settings.knowledge.about(guessed)?.plugin;
  if (plugin?.identify && !node.isWithheld)
    return identify(node, head, guessed, plugin).then((type) => node.settle(type));
  node.settle(guessed);
}

function classifyBy(node: Node, bytes: Buffer): Promise<void> | undefined {
  const head = bytes.length > SAMPLE_BYTES ? bytes.subarray(0, SAMPLE_BYTES) : bytes;
  const guessed = guess(node, head, { filename: node.name, contentType: node.contentType });
  return typeof guessed === 'string'
    ? settleAs(node, head, guessed)
    : guessed.then((type) => settleAs(node, head, type));
}

/** Gives a node its type, and with it its name and path. Most content that is in memory costs no promise. */
export function classify(node: Node): Promise<void> | undefined {
  const { feed, scope, contentType } = node;
  if (!node.expand && !node.volume)
    return feed.bytes ? classifyBy(node, feed.bytes) : feed.peek(SAMPLE_BYTES).then((head) => classifyBy(node, head));
  node.settle(accepted(contentType, scope) ?? UNKNOWN);
}
