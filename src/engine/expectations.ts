import { comparable } from '../guessers/type-knowledge.js';
import type { PartInfo } from '../plugins/contract.js';
import { bareType, dropPrefixes } from '../registry/type-name.js';
import type { Expectation } from './options.js';

/** The two names of XML mean the same (RFC 7303, section 4.1), and senders use both. */
function keyOf(type: string): string {
  const key = comparable(type);
  return key === 'text/xml' ? 'application/xml' : key;
}

function meets(part: PartInfo, expectation: Expectation): boolean {
  const { type } = part;
  if (typeof expectation === 'function') return expectation(part);
  // `search` ignores the position that a global RegExp remembers.
  if (expectation instanceof RegExp)
    return [type, dropPrefixes(type)].some((spelling) => spelling.search(expectation) >= 0);
  if (!expectation.endsWith('/*')) return keyOf(bareType(expectation) ?? '') === keyOf(type);
  return (
    expectation === '*/*' || dropPrefixes(type).startsWith(dropPrefixes(expectation.trim().toLowerCase()).slice(0, -1))
  );
}

export function isExpected(part: PartInfo, expects: readonly Expectation[]): boolean {
  return expects.some((expectation) => meets(part, expectation));
}
