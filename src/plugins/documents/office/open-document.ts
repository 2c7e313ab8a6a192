import { ExpandError } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { keyOf, looksLikeXml, type MemberKind, Package, PICTURE } from './package-members.js';

// The manifest lists a document's members (OpenDocument 1.3, part 2, section 3.2), but any file may be added to it. So a
// member is the document's own by its path, or by being listed and XML or a picture. A chart or a formula is a folder
// that is laid out as the document is.

const MANIFEST = 'meta-inf/manifest.xml';
const OWN_NAME =
  /^(mimetype|meta-inf\/(manifest|\w*signatures)\.xml)$|(^|\/)((content|styles|meta|settings)\.xml|manifest\.rdf|layout-cache)$/;
const OWN_PICTURE = /(^|\/)(pictures|thumbnails|objectreplacements)\//;
const OWN_FOLDER = /(^|\/)(objectreplacements|configurations2|basic|dialogs|scripts|fonts|media|pictures|database)\//;
const OBJECT = /(^|\/)(obj(ect)? ?|oleobject)\w+$/;

function kindOf(key: string, opening: Buffer, isListed: boolean): MemberKind {
  if (OWN_NAME.test(key) || (OWN_PICTURE.test(key) && PICTURE.test(key))) return 'own';
  if (/(^|\/)objectreplacements\/[^./]+$|^configurations2\/.*\.xml$/.test(key)) return 'own';
  if (OBJECT.test(key)) return 'embedded';
  const isOwnKind = OWN_FOLDER.test(key) || PICTURE.test(key) || (/\.(xml|rdf)$/.test(key) && looksLikeXml(opening));
  return isListed && isOwnKind ? 'own' : 'foreign';
}

export async function* searchOdf(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const document = new Package(access, context);
  const listed = new Set<string>();
  const encrypted = new Set<string>();
  let last = '';
  await document.readManifests(
    (key) => key === MANIFEST,
    (element, attributes) => {
      if (element === 'encryption-data') encrypted.add(last);
      if (element !== 'file-entry') return;
      last = keyOf(Object.entries(attributes).find(([name]) => name.endsWith('full-path'))?.[1]);
      document.countName(last);
      listed.add(last);
    },
  );
  const problem = 'the OpenDocument file has a password; open it with an office program';
  if (encrypted.size > 0) document.faults.first = new ExpandError('ENCRYPTED', problem);
  yield* document.files((key, opening) => (encrypted.has(key) ? 'own' : kindOf(key, opening, listed.has(key))));
}
