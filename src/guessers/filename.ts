import { credible } from './credible.js';
import type { Sample } from './sample.js';

/** What the extension says. */
export function filename(sample: Sample): string | undefined {
  return credible(sample.namedType, sample);
}
