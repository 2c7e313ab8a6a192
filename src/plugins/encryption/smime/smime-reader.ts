// What may be skipped: versions, algorithms, certificates, revocation lists, signatures, timestamps and attributes,
// which say who sent the content and when, and padding after the end. Any other element or byte is flagged.
import { unzlib } from '../../../codecs/deflate/unzlib.js';
import { type BerReader, CONSTRUCTED, type Element, TAG, WHAT } from '../../../formats/cms/ber-reader.js';
import { readTree } from '../../../formats/cms/ber-tree.js';
import {
  type ContentInfo,
  enterContent,
  enterEncapsulated,
  enterSigned,
  KIND,
  openContentInfo,
  readLastFields,
} from '../../../formats/cms/content-info.js';
import { encrypted } from '../../../formats/pgp-armor.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { absent, ExpandError, unsupported } from '../../../io/expand-error.js';
import { lazy } from '../../../io/lazy.js';
import { DEFAULT_LIMITS, KIB } from '../../../io/limits.js';
import type { Source } from '../../../io/source.js';
import { Work } from '../../../io/work.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { type StreamedEntry, soleEntry } from '../../sole-entry.js';

const ZLIB = '2a864886f70d0109100308';
const OPENING_BYTES = 16 * KIB;
/** Typing has no share in the walk's budget, so it looks at only a few elements. */
const TYPING_LIMITS = { ...DEFAULT_LIMITS, maxWork: 100 };

const verification = lazy(() => import('./signed-entry.js'));
const decryption = lazy(() => import('./decrypt.js'));

/** Walks to the signed content. Where there is none, it gives the type that the data has instead. */
async function findSigned(ber: BerReader): Promise<Element | string> {
  const { kind, content, hasDigests } = await enterSigned(ber);
  // A timestamp or a Windows catalogue signs a structure, not a file.
  if (content && kind === KIND.data) return content;
  return hasDigests ? 'application/pkcs7-signature' : 'application/x-pkcs7-certificates';
}

/** The content, and then a check of all that follows it. */
async function* readToEnd({ ber, end }: ContentInfo, content: Element): AsyncGenerator<Buffer> {
  yield* ber.readOctets(content);
  await readLastFields(ber);
  await end();
}

async function openSigned(info: ContentInfo, context: Context): Promise<StreamedEntry> {
  const content = await findSigned(info.ber);
  if (typeof content === 'string') throw unsupported('signed data without content');
  if (context.signatures) return (await verification()).signedEntry(info, content, context);
  return { content: readToEnd(info, content) };
}

/** RFC 3274. */
async function openCompressed(info: ContentInfo, { limits, work }: Context): Promise<StreamedEntry> {
  const { ber } = info;
  await enterContent(ber);
  const algorithm = await readTree(ber, await ber.expect(TAG.sequence), limits);
  if (algorithm.oid !== ZLIB) throw unsupported('S/MIME compression other than zlib');
  const { content } = await enterEncapsulated(ber);
  if (!content) throw unsupported('compressed data without content');
  return { content: unzlib(new ByteReader(readToEnd(info, content)), work) };
}

/** RFC 5544. */
async function openTimestamped(info: ContentInfo, { limits }: Context): Promise<StreamedEntry> {
  const { ber } = info;
  await enterContent(ber);
  let field = await ber.nextAfter(TAG.ia5);
  const about = field?.tag === TAG.sequence ? await readTree(ber, field, limits) : undefined;
  if (about) field = await ber.next();
  if (!field || (field.tag & ~CONSTRUCTED) !== TAG.octets)
    throw absent('the timestamped file is kept elsewhere; ask the sender for it');
  return {
    filename: about?.find(TAG.utf8)?.bytes.toString(),
    contentType: about?.find(TAG.ia5)?.bytes.toString('latin1'),
    content: readToEnd(info, field),
  };
}

const OPENERS = {
  [KIND.signed]: openSigned,
  [KIND.compressed]: openCompressed,
  [KIND.timestamped]: openTimestamped,
};

export async function identifySmime(source: Source): Promise<string | undefined> {
  const opening = new ByteReader([await source.peek(OPENING_BYTES)]);
  try {
    const { kind, ber } = await openContentInfo(opening, new Work(TYPING_LIMITS));
    const content = kind === KIND.signed && (await findSigned(ber));
    return typeof content === 'string' ? content : undefined;
  } catch {
    // `expand` will meet the same fault, and flag it.
    return undefined;
  }
}

export async function* expandSmime(source: Source, context: Context): AsyncGenerator<Entry> {
  const { kind } = await openContentInfo(new ByteReader([await source.peek(OPENING_BYTES)]), context.work);
  if (kind === KIND.enveloped || kind === KIND.authEnveloped) {
    if ((await context.keys()).length === 0) throw encrypted(WHAT);
    yield* (await decryption()).decryptSmime(source, context);
  } else if (kind === KIND.encrypted || kind === KIND.signedAndEnveloped) {
    throw new ExpandError(
      'ENCRYPTED',
      `${WHAT} is encrypted in a form that mail does not use; open it with another tool`,
    );
  } else if (Object.hasOwn(OPENERS, kind)) {
    yield* soleEntry(source, async (input) => OPENERS[kind](await openContentInfo(input, context.work), context));
  } else throw unsupported('S/MIME data that is not signed, compressed, timestamped or encrypted');
}
