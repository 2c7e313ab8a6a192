import { credible } from './credible.js';
import type { Sample } from './sample.js';

/** What the sender claimed. A type that nobody knows gives way to a name that somebody does. */
export function declared(sample: Sample): string | undefined {
  const { declaredType, namedType, knowledge } = sample;
  if (declaredType === undefined) return undefined;
  const isInvented = namedType && !knowledge.mimeTypes.type(declaredType) && !knowledge.about(declaredType)?.recognizer;
  return isInvented && credible(namedType, sample) ? undefined : credible(declaredType, sample);
}
