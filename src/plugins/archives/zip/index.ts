import { ZIP } from '../../../codecs/magic-numbers.js';
import { hasAt } from '../../../io/bytes.js';
import { lazy } from '../../../io/lazy.js';
import { KIB } from '../../../io/limits.js';
import { isLabelled, onFirstUse } from '../../context.js';
import type { Clues, ExpanderPlugin } from '../../contract.js';
import { inspect } from '../inspect.js';
import { volumesOnFirstUse } from '../split/index.js';

const TYPE = 'application/zip';
const OPENINGS = [ZIP.local, ZIP.end, `${ZIP.descriptor}${ZIP.prefix}`, `PK00${ZIP.local}`];
/** Packages that need no member by which `identify` could know them, so that their label has to do. */
const UNMARKED_PACKAGE =
  /^application\/(java-archive|x-xpinstall|vnd\.apple\.(pages|numbers|keynote|pkpass)|vnd\.google-earth\.kmz|x-wheel\+zip)$|^model\/vnd\.usdz\+zip$/;

function recognize(contents: Buffer, clues: Clues): string | undefined {
  const { isText, declaredType, namedType } = clues;
  if (contents[0] === 0x50 && OPENINGS.some((opening) => hasAt(contents, 0, opening))) {
    if (namedType === TYPE) return TYPE;
    return [declaredType, namedType].find((label) => label && UNMARKED_PACKAGE.test(label)) ?? TYPE;
  }
  // A prefix may be longer than what is in view; `identify` has the last word.
  if (isLabelled(clues)) return contents.length >= 64 * KIB || contents.includes(ZIP.local) ? TYPE : undefined;
  // A stray byte order mark or line break is no format of its own.
  const start = isText ? -1 : contents.subarray(0, 12).indexOf(ZIP.local);
  return start > 0 && /^(\xef\xbb\xbf)?\s*$/.test(contents.toString('latin1', 0, start)) ? TYPE : undefined;
}

const reading = lazy(() => import('./reading.js'));

export const zipPlugin: ExpanderPlugin = {
  name: 'zip',
  types: [TYPE],
  stableBytes: true,
  recognize,
  volumes: volumesOnFirstUse(/\.z(ipx?|x?\d{2,5})$/i, () => import('./volumes.js')),
  identify: (source, info) =>
    inspect(source, async (access) => (await reading()).identifyZip(access, /\.zip$/i.test(info?.filename ?? ''))),
  expand: onFirstUse(async () => (await reading()).expandZip),
};
