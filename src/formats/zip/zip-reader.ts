import { EMPTY } from '../../io/bytes.js';
import { enforce } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context, Entry } from '../entry.js';
import { nameDecoderFor } from '../name-evidence.js';
import type { Directory } from './directory.js';
import { holdsNoFile, isFile, isMarkedAsLink, mayBeLink, mayHaveContent } from './kinds.js';
import { listMembers } from './listing.js';
import { MemberReader } from './member-reader.js';
import { readAhead } from './read-ahead.js';
import { FLAG, type Member, modifiedOf } from './records.js';
import { Survey } from './survey.js';

const DOT = 0x2e;
const LONGEST_EXTENSION = 8;

/** All that `skips` needs of most names, which costs far less than decoding them. It keeps its dot. */
function extensionOf(name: Buffer): string | undefined {
  for (let at = name.length - 1, ending = ''; at > 0 && ending.length < LONGEST_EXTENSION; at--) {
    if (name[at] === DOT) return ending ? `.${ending}` : undefined;
    if (name[at] < 0x30 || name[at] > 0x7a) break;
    ending = String.fromCharCode(name[at]) + ending;
  }
  return undefined;
}

/**
 * The listed files; then what poses as a folder or a link; then what the directory leaves out.
 * @param skips the context's, if these entries are the container's own
 */
export async function* readZip(
  open: () => Promise<RandomAccess>,
  context: Context,
  skips?: Context['skips'],
  directory?: Directory,
): AsyncGenerator<Entry> {
  const access = await open();
  const names = nameDecoderFor(context, 'oem');
  let hasLegacyNames = false;
  let claimedBytes = 0;

  function see({ name, statedName, flags, metadataBytes }: Member): void {
    enforce(context.limits, 'maxHeaderBytes', metadataBytes, "a zip member's metadata");
    if (statedName === undefined) hasLegacyNames = names.see(name) || hasLegacyNames;
    else if (!(flags & FLAG.utf8)) names.seeTwin(name, statedName);
  }

  const nameOf = (member: Member): string => member.statedName ?? names.decode(member.name);

  function entryOf(member: Member, content = EMPTY, filename = nameOf(member)): Entry & { filename: string } {
    // Members that overlap can take any amount of reading without yielding a byte.
    const claimed = Math.max(0, Math.min(member.packedSize, access.size - member.offset));
    claimedBytes += claimed;
    if (claimedBytes > access.size * 2) context.count({ bytes: claimed });
    return { content, filename, modified: modifiedOf(member), statedSize: member.size, error: undefined };
  }

  try {
    const listing = await listMembers(access, see, directory);
    if (hasLegacyNames) await names.judge();
    const reader = new MemberReader(access, context);
    const survey = listing.directory && new Survey(access, listing.directory);
    const disguised: Member[] = [];
    for await (const { members, span, contents } of readAhead(listing.members(), access, !skips)) {
      for (let index = 0; index < members.length; index++) {
        const member = members[index];
        const content = contents?.[index];
        const maySkip = skips && !isMarkedAsLink(member) && (member.size || isFile(member, nameOf(member)));
        if (maySkip && skips(member.statedName ?? extensionOf(member.name) ?? nameOf(member))) continue;
        const filename = nameOf(member);
        const isListedAsFile = isFile(member, filename);
        const entry = entryOf(member, content, filename);
        if (survey && !skips && !survey.passes(member, span)) await survey.examine(member);
        const hasContent = isListedAsFile || mayHaveContent(member);
        if (hasContent && !content) await reader.open(member, entry);
        if (isListedAsFile && !mayBeLink(member, entry)) yield entry;
        else if (!hasContent || (await holdsNoFile(entry))) context.count({ entries: 1 });
        else enforce(context.limits, 'maxParts', disguised.push(member), 'the number of entries');
      }
    }
    for (const member of disguised) yield reader.open(member, entryOf(member));
    // A walk that goes to one member seldom gets this far, and so is spared the local headers of the others.
    if (survey && skips)
      for await (const batch of listing.members()) for (const each of batch) await survey.examine(each);
    for await (const member of survey?.unlisted() ?? []) {
      hasLegacyNames = false;
      see(member);
      if (hasLegacyNames) await names.judge();
      const entry = entryOf(member);
      if (isFile(member, entry.filename) || mayHaveContent(member)) yield reader.open(member, entry);
      else context.count({ entries: 1 });
    }
    const fault = listing.fault ?? survey?.fault;
    if (fault) throw fault;
  } finally {
    await access.close();
  }
}

export function expandZip(source: Source, context: Context): AsyncGenerator<Entry> {
  return readZip(() => source.seekable(), context, context.skips);
}
