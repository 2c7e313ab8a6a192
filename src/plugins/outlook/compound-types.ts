import { CompoundFile } from '../../formats/compound/compound-file.js';
import { MSG_TYPE } from '../../formats/compound/signatures.js';
import { unlessFault } from '../../io/expand-error.js';
import { MIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';

/** What a compound file is, by a stream at its top. */
const BY_STREAM: [RegExp, string][] = [
  [/^(__properties_version1\.0$|__substg1\.0_|__nameid_version1\.0$)/i, MSG_TYPE],
  [/^WordDocument$/i, 'application/msword'],
  [/^(Workbook|Book)$/i, 'application/vnd.ms-excel'],
  [/^(PowerPoint Document|PP97_DUALSTORAGE)$/i, 'application/vnd.ms-powerpoint'],
  [/^VisioDocument$/i, 'application/vnd.visio'],
  [/^Quill$/i, 'application/x-mspublisher'],
];
const INSTALLER_CLASS = '84100c0000000000c000000000000046';
const PROPERTY_STREAM = Buffer.from('__substg1.0_', 'utf16le');

async function typeByDirectory(access: RandomAccess): Promise<string | undefined> {
  const file = await CompoundFile.open(access);
  if (file.root.classId.toString('hex') === INSTALLER_CLASS) return 'application/x-msi';
  const names = (await file.children(file.root)).map(({ name }) => name);
  const [, type] = BY_STREAM.find(([pattern]) => names.some((name) => pattern.test(name))) ?? [];
  return type ?? (file.hasLosses ? undefined : 'application/x-ole-storage');
}

export async function identifyCompoundFile(source: Source): Promise<string | undefined> {
  const access = await source.seekable();
  try {
    const type = await unlessFault(typeByDirectory(access));
    // A broken message is still typed as one, so that it gives what it can.
    return type ?? ((await access.read(0, MIB)).includes(PROPERTY_STREAM) ? MSG_TYPE : undefined);
  } finally {
    await access.close();
  }
}
