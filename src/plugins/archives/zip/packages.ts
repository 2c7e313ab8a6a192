import { ZIP } from '../../../codecs/magic-numbers.js';
import { type Directory, findDirectory } from '../../../formats/zip/directory.js';
import { startOf } from '../../../formats/zip/kinds.js';
import { listMembers } from '../../../formats/zip/listing.js';
import { MemberReader } from '../../../formats/zip/member-reader.js';
import type { Member } from '../../../formats/zip/records.js';
import { needsPeer } from '../../../formats/zip/unpack.js';
import { EMPTY } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { isTypeName } from '../../../registry/type-name.js';
import { completed } from '../../context.js';

const MANIFEST_BYTES = 1024 * KIB;
const LONGEST_MARKER = 40;
const OFFICE = 'application/vnd.openxmlformats-officedocument';
const JAR = 'application/java-archive';
const THEME = 'theme/theme/thememanager.xml';
const ODF_MANIFEST = 'meta-inf/manifest.xml';
const CONTENT_TYPES = '[content_types].xml';

/** Packages by the members that they must have, in lower case. The first that fits wins. */
const PACKAGES: [type: string, ...members: string[]][] = [
  [`${OFFICE}.wordprocessingml.document`, CONTENT_TYPES, 'word/document.xml'],
  [`${OFFICE}.spreadsheetml.sheet`, CONTENT_TYPES, 'xl/workbook.xml'],
  [`${OFFICE}.presentationml.presentation`, CONTENT_TYPES, 'ppt/presentation.xml'],
  ['application/vnd.ms-excel.sheet.binary.macroenabled.12', CONTENT_TYPES, 'xl/workbook.bin'],
  ['application/vnd.visio', CONTENT_TYPES, 'visio/document.xml'],
  ['model/3mf', CONTENT_TYPES, '3d/3dmodel.model'],
  ['application/appx', CONTENT_TYPES, 'appxmanifest.xml'],
  ['application/vnd.ms-xpsdocument', CONTENT_TYPES, 'fixeddocseq.fdseq'],
  ['application/vnd.ms-xpsdocument', CONTENT_TYPES, 'fixeddocumentsequence.fdseq'],
  ['application/vnd.android.package-archive', 'androidmanifest.xml', 'classes.dex'],
  ['application/vnd.android.package-archive', 'androidmanifest.xml', 'resources.arsc'],
  ['application/x-xpinstall', 'meta-inf/mozilla.rsa'],
  [JAR, 'meta-inf/manifest.mf'],
];
const MARKERS = new Set(['mimetype', THEME, ODF_MANIFEST, ...PACKAGES.flatMap(([, ...members]) => members)]);

/** Every package has a member whose name holds one of these. */
const ANY_MARKER = /mimetype|content_types|manifest\.|mozilla\.rsa|\.__Messages/i;
/** Outlook for Mac keeps its mail in such a folder. */
const OLM_FOLDER = /^(Local|Accounts\/[^/]+)\/com\.microsoft\.__Messages\//;

/** ECMA-376 names the main part's type in the manifest, which tells templates and macro files apart. */
const MAIN_PART =
  /"(application\/vnd\.(?:openxmlformats-officedocument|ms-word|ms-excel|ms-powerpoint)\.[\w.]{1,60})\.main\+xml"/;
/** The packages whose `mimetype` member names them. An ASiC container has one too, but is there to carry files. */
const SELF_NAMING = /^application\/(epub\+zip|vnd\.(oasis\.opendocument|sun\.xml|adobe)\.|x-krita)|^image\/openraster$/;
/** StarOffice 6 wrote no `mimetype`, and gives the type in its manifest's entry for the root. */
const ROOT_ENTRY = /<(?=[^<>]{0,300}full-path="\/")[^<>]{0,300}?media-type="([^"<>]{1,100})"/;

async function textOf(access: RandomAccess, member: Member | undefined): Promise<string> {
  if (!member || needsPeer(member)) return '';
  const entry = await new MemberReader(access, completed(undefined)).open(member, { content: EMPTY });
  return (await startOf(entry, MANIFEST_BYTES))?.toString('latin1').replaceAll('\0', '') ?? '';
}

/** Most zips are no package, which a glance at the directory shows for far less than listing it costs. */
async function isPlain(access: RandomAccess, { start, end, shift, isVolume }: Directory): Promise<boolean> {
  if (shift !== 0 || isVolume || end <= start || end - start > MANIFEST_BYTES) return false;
  return !ANY_MARKER.test((await access.read(start, end - start)).toString('latin1'));
}

/** Tells the documents and packages that happen to be zips by their members, wherever in the zip those are. */
export async function identifyZip(access: RandomAccess, isNamedZip: boolean): Promise<string | undefined> {
  const directory = await findDirectory(access);
  if (directory && (await isPlain(access, directory))) return undefined;
  const found = new Map<string, Member>();
  let count = 0;
  let isOlm = false;
  const { fault } = await listMembers(
    access,
    (member) => {
      count++;
      isOlm ||= OLM_FOLDER.test(member.name.toString('latin1'));
      const name = member.name.length > LONGEST_MARKER ? '' : member.name.toString('latin1').toLowerCase();
      const path = name.replaceAll('\\', '/').replace(/^\.?\//, '');
      if (MARKERS.has(path)) found.set(path, member);
    },
    directory,
  );
  // Only a label made this a zip.
  if (count === 0 && fault?.code === 'TRUNCATED' && !(await access.read(0, 8)).includes(ZIP.prefix))
    return 'application/octet-stream';
  if (isOlm) return 'application/x-outlook-olm';
  if (found.size === 0) return undefined;

  const rootType = async () => ROOT_ENTRY.exec(await textOf(access, found.get(ODF_MANIFEST)))?.[1] ?? '';
  const named = ((await textOf(access, found.get('mimetype'))) || (await rootType())).trim().toLowerCase();
  if (isTypeName(named) && SELF_NAMING.test(named)) return named;
  // A theme holds a presentation, to show itself on.
  if (found.has(CONTENT_TYPES) && found.has(THEME)) return 'application/vnd.ms-officetheme';
  const main = MAIN_PART.exec(await textOf(access, found.get(CONTENT_TYPES)))?.[1].toLowerCase();
  if (main) return main.replace(/macroenabled(template)?$/, 'macroenabled.12');
  const type = PACKAGES.find(([, ...members]) => members.every((name) => found.has(name)))?.[0];
  // Build tools leave a manifest in ordinary zips, and whoever gets a `.zip` opens it as one.
  return type === JAR && isNamedZip ? undefined : type;
}
