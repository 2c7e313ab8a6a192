import type { Leaf, Node } from '../engine/node.js';
import { isWithin } from '../engine/opening.js';
import { readPart } from '../engine/part.js';
import type { Walk } from '../engine/walk.js';
import { ExpandError } from '../io/expand-error.js';
import { MailBuilder } from './builder.js';
import type { Mail } from './mail.js';

/** The fault of the mailbox or archive around a mail. The mail in which it is cut reports it too, but more are lost. */
function faultAround(mail: Node): ExpandError | undefined {
  let node: Node | undefined = mail;
  while (node?.takesPlace) node = node.parent;
  for (node = node?.parent; node; node = node.parent) {
    const { error } = node.feed;
    if (error) return new ExpandError(error.code, error.message, { path: node.info.path, cause: error.cause });
  }
  return undefined;
}

/** Reads a walk mail by mail. */
class MailReader {
  /** The first fault that belongs to no mail. */
  fault: ExpandError | undefined;
  /** Whether a file lay outside every mail. */
  hasOtherFiles = false;
  readonly #walk: Walk;

  constructor(walk: Walk) {
    this.#walk = walk;
  }

  async next(): Promise<Mail | undefined> {
    const walk = this.#walk;
    let builder: MailBuilder | undefined;
    for (let leaf = await walk.next(); leaf; leaf = await walk.next()) {
      if (!builder && walk.mail && isWithin(leaf.node, walk.mail)) builder = new MailBuilder(walk.mail, walk);
      if (!builder) await this.#pass(leaf);
      else if (leaf.marks !== 'end') {
        const part = readPart(leaf, walk);
        builder.add(leaf.node, part instanceof Promise ? await part : part, leaf.marks === 'fault');
      }
      if (leaf.node !== builder?.node) continue;
      this.fault ??= faultAround(leaf.node);
      return builder.build();
    }
    return undefined;
  }

  async #pass(leaf: Leaf): Promise<void> {
    await leaf.feed.drain();
    this.#walk.verify(leaf);
    this.fault ??= leaf.info.error;
    this.hasOtherFiles ||= !leaf.marks && leaf.info.role !== 'sidecar';
  }
}

export async function* eachMail(walk: Walk): AsyncGenerator<Mail> {
  const reader = new MailReader(walk);
  for (let mail = await reader.next(); mail; mail = await reader.next()) yield mail;
  if (reader.fault) throw reader.fault;
}

export async function onlyMail(walk: Walk): Promise<Mail> {
  const reader = new MailReader(walk);
  const mail = await reader.next();
  const refusal = (message: string): ExpandError => new ExpandError('UNSUPPORTED', message, { cause: reader.fault });
  if (!mail)
    throw refusal(`the input holds no mail${reader.fault ? ' that can be read' : ''}; use walk for the files in it`);
  if (await reader.next())
    throw refusal('the input holds several mails; use mails to read each, or walk for their files');
  if (reader.hasOtherFiles)
    throw refusal('the input holds other files beside its mail; use mails for the mail, or walk for all');
  const { fault } = reader;
  if (fault && !mail.errors.some(({ message }) => message === fault.message)) mail.errors.push(fault);
  return mail;
}
