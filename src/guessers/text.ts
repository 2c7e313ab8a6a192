import type { Sample } from './sample.js';

/** Plain text, for content that is nothing more particular. */
export function text({ isText, contents }: Sample): string | undefined {
  return isText && contents.length > 0 ? 'text/plain' : undefined;
}
