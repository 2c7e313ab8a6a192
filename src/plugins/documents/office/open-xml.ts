import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { keyOf, looksLikeXml, type MemberKind, Package, PICTURE } from './package-members.js';

// A member is a part of the document if a relationship leads to it (ECMA-376, part 2, section 9.3). Editors also leave
// XML and pictures in the document's folders that nothing leads to any more, and Office pads a file with `[trash]`.

/** A name that starts with `._` is a Mac's sidecar of such a list. */
const RELATIONSHIPS = /(^|\/)_rels\/(?!\._)[^/]*\.rels$/;
const EMBEDDING = /\/(oleObject|package|aFChunk)$/i;
const MACROS = /\/(vbaProject|activeXControlBinary)$/i;
const OWN_FOLDER = /^(word|xl|ppt|visio|theme|docprops|docmetadata|customxml|customui|_xmlsignatures)\//;
const LONGEST_TARGET = 1024;
/** In units of work: for each character of a target and of its base, and for a percent sign that may be no escape. */
const PRICE = { character: 0.05, escapes: 15 };

function unescaped(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** The member that a target names, as seen from the folder that holds `_rels`. */
function resolved(target: string, relationships: string): string {
  const path = /^[/\\]/.test(target) ? [] : relationships.split('/').slice(0, -2);
  for (const step of keyOf(target.split('#', 1)[0]).split('/')) {
    if (step === '..') path.pop();
    else if (step && step !== '.') path.push(step);
  }
  return keyOf(unescaped(path.join('/')));
}

function kindByPath(key: string, opening: Buffer): MemberKind {
  if (/^\w+\/embeddings\//.test(key) && !RELATIONSHIPS.test(key)) return 'embedded';
  if (key === '[content_types].xml' || RELATIONSHIPS.test(key)) return looksLikeXml(opening) ? 'own' : 'foreign';
  if (/^\[trash\]\/\w+\.dat$/.test(key)) return opening.every((byte) => byte === 0 || byte === 255) ? 'own' : 'foreign';
  const isOwnKind =
    PICTURE.test(key) || /\/printersettings\d*\.bin$/.test(key) || (/\.(xml|vml)$/.test(key) && looksLikeXml(opening));
  return OWN_FOLDER.test(key) && isOwnKind ? 'own' : 'foreign';
}

export async function* searchOpenXml(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const document = new Package(access, context);
  const related = new Map<string, MemberKind>();
  await document.readManifests(
    (key) => key.length <= LONGEST_TARGET && RELATIONSHIPS.test(key),
    (element, { Target: target, Type: type = '', TargetMode: mode }, key) => {
      if (element !== 'Relationship' || !target || target.length > LONGEST_TARGET || mode === 'External') return;
      const path = key + target;
      context.work.spend(
        path.length * PRICE.character + (path.includes('%') ? PRICE.escapes : 0),
        'reading a document',
      );
      const member = resolved(target, key);
      const before = related.get(member);
      if (before === 'embedded') return;
      if (!before) document.countName(member);
      related.set(member, EMBEDDING.test(type) ? 'embedded' : MACROS.test(type) ? 'macros' : 'own');
    },
  );
  yield* document.files((key, opening) => {
    const byPath = kindByPath(key, opening);
    return byPath === 'embedded' ? byPath : (related.get(keyOf(unescaped(key))) ?? byPath);
  });
}
