import { comparable } from '../guessers/type-knowledge.js';
import type { PartInfo } from '../plugins/contract.js';
import { bareType, dropPrefixes } from '../registry/type-name.js';
import type { Expectation } from './options.js';

function meets(part: PartInfo, expectation: Expectation): boolean {
  const { type } = part;
  if (typeof expectation === 'function') return expectation(part);
  // `search` ignores the position that a global RegExp remembers.
  if (expectation instanceof RegExp)
    return [type, dropPrefixes(type)].some((spelling) => spelling.search(expectation) >= 0);
  if (!expectation.endsWith('/*')) return comparable(bareType(expectation) ?? '') === comparable(type);
  return (
    expectation === '*/*' || dropPrefixes(type).startsWith(dropPrefixes(expectation.trim().toLowerCase()).slice(0, -1))
  );
}

export function isExpected(part: PartInfo, expects: readonly Expectation[]): boolean {
  return expects.some((expectation) => meets(part, expectation));
}
