import { contentOfNode } from '../../../formats/compound/compound-copy.js';
import { CompoundFile, type Node } from '../../../formats/compound/compound-file.js';
import { Faults } from '../../../formats/faults.js';
import { contentsOfObject, fileInStream, isFileStream } from '../../../formats/ole/object.js';
import { EMPTY, hasAt } from '../../../io/bytes.js';
import { ExpandError, truncated, unsupported } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { isForeign, SIGNATURE_BYTES, unwrapped } from './embedded-object.js';
import { decryptedPackage } from './encrypted-package.js';
import { filesInPresentation } from './presentation.js';

/** Word and Visio keep their objects in one storage, and Publisher in another. Excel names each so. */
const POOL = /^(ObjectPool|Objects)$/i;
const EXCEL_OBJECT = /^MBD[0-9a-f]{8}$/i;
/** The type of a compound file that is no known kind of document. */
const PLAIN_STORAGE = 'application/x-ole-storage';

const LOCKED = 'the document has the encryption of Office 97; open it in Office to see inside';

/** The marks of a password in the opening of a document's main stream. */
const LOCKS: [stream: RegExp, isLocked: (opening: Buffer) => boolean][] = [
  // [MS-DOC] 2.5.2: fEncrypted.
  [/^WordDocument$/i, (opening) => (opening[11] & 1) === 1],
  // [MS-XLS] 2.1.7.20.3: FilePass follows the first record, or the empty WriteProtect after that.
  [/^(Workbook|Book)$/i, (opening) => /^(\x86\0\0\0)?\x2f\0/.test(opening.toString('latin1', 4 + opening[2]))],
  // [MS-PPT] 2.3.2: headerToken.
  [/^Current User$/i, (opening) => opening.toString('hex', 12, 16) === 'dfc4d1f3'],
];

const named = (nodes: Node[], wanted: string): Node | undefined =>
  nodes.find(({ name, isStream }) => isStream && name.toLowerCase() === wanted);

/** The objects of a presentation, if these are the streams of one. A file for PowerPoint 95 may hold one for 97 too. */
async function* filesInSlides(file: CompoundFile, top: Node[], context: Context): AsyncGenerator<Entry> {
  const newer = top.find(({ name, isStream }) => !isStream && name === 'PP97_DUALSTORAGE');
  for (let nodes = top; ; ) {
    const [slides, user] = [named(nodes, 'powerpoint document'), named(nodes, 'current user')];
    if (!slides) return;
    const currentUser = user ? await file.access(user).read(0, 64) : EMPTY;
    const isOld = named(nodes, 'header') && !hasAt(currentUser, 12, '\x5f\xc0\x91\xe3');
    if (!isOld) return yield* filesInPresentation(file.access(slides), currentUser, context);
    if (!newer || nodes !== top) throw unsupported('searching a presentation of PowerPoint 95');
    nodes = await file.children(newer);
  }
}

async function isEncrypted(file: CompoundFile, top: Node[]): Promise<boolean> {
  for (const [pattern, isLocked] of LOCKS) {
    const node = top.find(({ name, isStream }) => isStream && pattern.test(name));
    if (node && isLocked(await file.access(node).read(0, 64))) return true;
  }
  return false;
}

/** Objects are numbered as they are added. */
const byName = (nodes: Node[]): Node[] => nodes.toSorted((a, b) => (a.name < b.name ? -1 : 1));

async function filesOfStream(file: CompoundFile, node: Node, context: Context): Promise<Entry[]> {
  // Many programs call their own main stream so.
  if (isFileStream(node) && !/^contents$/i.test(node.name)) {
    const entry = await fileInStream(file, node, context);
    return entry ? [entry] : [];
  }
  if (!isForeign(await file.access(node).read(0, SIGNATURE_BYTES))) return [];
  return [{ filename: node.name.includes('.') ? node.name : undefined, content: file.stream(node) }];
}

/** Searches every storage. What is not an object, or a file by its name or its bytes, is the document's own. */
async function* filesBelow(file: CompoundFile, top: Node[], faults: Faults, context: Context): AsyncGenerator<Entry> {
  const pending = byName(top).map((node) => ({ node, isInPool: false }));
  async function visit(node: Node, isInPool: boolean): Promise<Entry[]> {
    if (overdue()) await breathe();
    if (node.isStream) return filesOfStream(file, node, context);
    if (isInPool || EXCEL_OBJECT.test(node.name))
      return (await unwrapped(file, node, context)) ?? [{ content: contentOfNode(file, node) }];
    for (const child of byName(await file.children(node)))
      pending.push({ node: child, isInPool: POOL.test(node.name) });
    return [];
  }
  for (const { node, isInPool } of pending) yield* (await faults.tolerate(visit(node, isInPool))) ?? [];
  for await (const node of file.orphans())
    if (isFileStream(node)) yield* (await faults.tolerate(visit(node, false))) ?? [];
}

export async function* searchCompound(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const type = context.part?.type;
  // The Outlook message around it gives the file that it wraps.
  if (type === PLAIN_STORAGE && context.part?.role === 'sidecar') return;
  const file = await CompoundFile.open(access, context.limits, context.work);
  let top = await file.children(file.root);
  const locked = named(top, 'encryptedpackage');
  if (locked) yield { content: await decryptedPackage(file, locked, named(top, 'encryptioninfo'), context) };
  const isLocked = (await isEncrypted(file, top)) || top.some(({ name }) => /^\tDRM(Viewer)?Content$/.test(name));

  if (type === PLAIN_STORAGE) {
    yield* (await contentsOfObject(file, file.root, context)).files;
    top = top.filter((node) => !isFileStream(node));
  }
  const faults = new Faults();
  top = top.filter((node) => node !== locked);
  // Some kinds of encryption leave objects in the clear. Only a package's name shows that it is no ciphertext.
  for await (const entry of filesBelow(file, top, faults, context)) if (!isLocked || entry.filename) yield entry;
  if (isLocked) throw new ExpandError('ENCRYPTED', LOCKED);
  yield* filesInSlides(file, top, context);
  if (file.hasLosses) throw truncated('the document');
  faults.throwFirst();
}
