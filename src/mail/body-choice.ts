// Chooses a mail's bodies from its tree, as RFC 8621 section 4.1.4 does.

import type { Node } from '../engine/node.js';
import type { Part } from '../engine/part.js';
import { MSG_TYPE, TNEF_TYPE } from '../formats/compound/signatures.js';
import { comesFirst, isText } from '../formats/mail/roles.js';
import type { Multipart } from '../formats/mail/structure.js';
import { isArmorInHtml, isEncryptedArmor } from '../formats/pgp-armor.js';
import { isWhiteSpace } from '../io/bytes.js';
import type { OwnPart } from './wrappers.js';

export type Form = 'text' | 'html';

/** What readpst calls the RTF body of an Outlook message. */
const EXPORTED_RTF = 'rtf-body.rtf';
const LONGEST_BLANK = 64;

/**
 * The children of a `sequence` all belong to the message, and those of an `alternative` each hold all of it. Those of
 * `copies` may repeat one another, so none is converted if another has the wanted form.
 */
interface Branch {
  kind: 'sequence' | 'alternative' | 'copies';
  readonly children: (Branch | OwnPart)[];
}

/** Some senders put both forms straight into a `related`. */
const KINDS: Record<string, Branch['kind']> = { 'multipart/alternative': 'alternative', 'multipart/related': 'copies' };

export const formOf = ({ label }: OwnPart): Form => (label === 'text/html' ? 'html' : 'text');
export const isBlank = ({ part }: Pick<OwnPart, 'part'>): boolean =>
  part.size <= LONGEST_BLANK && part.body.every(isWhiteSpace);

const isCiphertext = ({ error, body }: Part): boolean => error !== undefined && isEncryptedArmor(body);

function isBody({ part, label, entity }: OwnPart): boolean {
  if (part.isOpened || isCiphertext(part)) return false;
  if (part.role === 'body') return isText(label) || label.endsWith('/rtf');
  if (entity?.parent?.type === 'multipart/related') {
    // Its first child is its root, should the one that it names not be there.
    const mayBeRoot = entity.index === 0 && entity.parent.start !== undefined;
    return mayBeRoot && isText(label) && !part.originalName && part.disposition !== 'attachment';
  }
  // Mail programs also show a text file that is marked inline, which stays an attachment all the same.
  return part.role === 'attachment' && part.disposition === 'inline' && part.type === label && isText(label);
}

/** A file that a mail with no other body shows. */
function standsInForBody({ part, label, entity }: OwnPart): boolean {
  if (part.isOpened || isCiphertext(part)) return false;
  if (part.originalName === EXPORTED_RTF) return label.endsWith('/rtf');
  return isText(label) && part.type === label && part.disposition !== 'attachment' && !!entity && comesFirst(entity);
}

/** Each `related` around a part that names its root, and whether the part lies in that root (RFC 2387, section 3.2). */
function namedRootsAround({ part, entity }: OwnPart): { related: Multipart; isInRoot: boolean }[] {
  const found = [];
  for (let id = part.contentId, related = entity?.parent; related; id = related.contentId, related = related.parent)
    if (related.start) found.push({ related, isInRoot: related.start === id });
  return found;
}

/** While a mail streams, a text outside the root of its `related` may pass for a body. */
function withoutFalseRoots(bodies: OwnPart[]): OwnPart[] {
  const rooted = new Set<Multipart>();
  for (const body of bodies)
    for (const { related, isInRoot } of namedRootsAround(body)) if (isInRoot) rooted.add(related);
  if (rooted.size === 0) return bodies;
  return bodies.filter((body) => {
    const isFalse = namedRootsAround(body).some(({ related, isInRoot }) => !isInRoot && rooted.has(related));
    if (isFalse) body.part.role = 'attachment';
    return !isFalse;
  });
}

/** Outlook keeps an unsigned copy of a signed body beside the signed data. */
function withoutUnsignedCopies(bodies: OwnPart[], mail: Node): OwnPart[] {
  const inner = bodies.filter(({ node }) => node.parent !== mail);
  return mail.info.type === MSG_TYPE && inner[0]?.part.signatures.length ? inner : bodies;
}

/** The parts of which a mail's `text` and `html` are made. */
export function bodiesAmong(all: OwnPart[], mail: Node): OwnPart[] {
  // The HTML form of an encrypted text only repeats its ciphertext, and carries no flag of its own.
  const isLocked = all.some(({ part }) => part.error?.code === 'ENCRYPTED');
  const own = isLocked ? all.filter(({ part, label }) => label !== 'text/html' || !isArmorInHtml(part.body)) : all;
  let bodies = own.filter(isBody);
  if (own.length === 1 && bodies.length === 1) return bodies;
  if (bodies.every(isBlank)) bodies = own.filter((each) => isBody(each) || standsInForBody(each));
  if (bodies.length < 2) return bodies;
  // A stranger's HTML around decrypted text could send that text away, so only one envelope's bodies are joined.
  const scope = bodies.find((body) => body.decryptionScope)?.decryptionScope;
  return withoutUnsignedCopies(withoutFalseRoots(bodies.filter((body) => body.decryptionScope === scope)), mail);
}

/** The tree of the bodies, through multiparts and wrappers alike. */
export function treeOf(bodies: OwnPart[], mail: Node): Branch {
  const root: Branch = { kind: 'sequence', children: [] };
  const branches = new Map<Multipart | Node, Branch>().set(mail, root);
  /** The branch of a multipart in `container`, or without one that of the container itself. */
  function branchOf(multipart: Multipart | undefined, container: Node = mail): Branch {
    const known = branches.get(multipart ?? container);
    if (known) return known;
    const branch: Branch = { kind: KINDS[multipart?.type ?? ''] ?? 'sequence', children: [] };
    branches.set(multipart ?? container, branch);
    const { children } = multipart
      ? branchOf(multipart.parent, container)
      : branchOf(container.mail?.entity?.parent, container.parent);
    // Outlook repeats the body inside a winmail.dat, and inside its own signed data.
    const isCopy = !multipart && (container.info.type === TNEF_TYPE || container.parent?.info.type === MSG_TYPE);
    const last = children.at(-1);
    if (isCopy && last && 'kind' in last && last.kind === 'copies') last.children.push(branch);
    else children.push(isCopy ? { kind: 'copies', children: [...children.splice(-1), branch] } : branch);
    return branch;
  }
  for (const body of bodies) branchOf(body.entity?.parent, body.node.parent).children.push(body);
  return root;
}

/** How well one piece serves as `form`. */
function rankOf(body: OwnPart, form: Form): number {
  if (isBlank(body)) return Number(formOf(body) === form);
  const order = form === 'text' ? ['text/html', 'rtf', 'text/plain'] : ['rtf', 'text/plain', 'text/html'];
  return 2 + order.indexOf(isText(body.label) ? body.label : 'rtf');
}

/** Pieces go by the best of them, and then by whether any has to be converted. */
function rankOfAll(pieces: OwnPart[], form: Form): number {
  const best = pieces.reduce((rank, piece) => Math.max(rank, rankOf(piece, form)), 0);
  return best * 2 + Number(pieces.every((piece) => formOf(piece) === form));
}

/** The pieces that make up the whole message in one form. Those of the other form have to be converted. */
export function piecesFor(form: Form, tree: Branch | OwnPart): OwnPart[] {
  if (!('children' in tree)) return [tree];
  if (tree.children.length === 1) return piecesFor(form, tree.children[0]);
  const options = tree.children.map((child) => piecesFor(form, child));
  if (tree.kind === 'sequence') return options.flat();
  const ranks = options.map((pieces) => rankOfAll(pieces, form));
  const best = ranks.reduce((most, rank) => Math.max(most, rank));
  // RFC 2046, section 5.1.4: the last is the most faithful.
  if (tree.kind === 'alternative') return options[ranks.lastIndexOf(best)];
  return options.filter((_, index) => ranks[index] >> 1 === best >> 1).flat();
}
