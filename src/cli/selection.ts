import { MimeExpander, type PartInfo } from '../index.js';

function globOf(pattern: string): RegExp {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 'isu');
}

/** A flagged part always passes: what could not be opened may hold what is wanted. */
export function selectionOf(patterns: string[] | undefined): (part: PartInfo) => boolean {
  const globs = patterns?.map(globOf);
  return ({ error, type, filename, path }) => {
    const texts = [type, MimeExpander.regulateType(type) ?? type, filename, path];
    return !globs || error !== undefined || globs.some((glob) => texts.some((text) => glob.test(text)));
  };
}
