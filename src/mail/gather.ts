import type { Node } from '../engine/node.js';
import { type Part, readPart } from '../engine/part.js';
import type { Leaf } from '../engine/steps.js';
import type { Walk } from '../engine/walk.js';
import { ExpandError } from '../io/expand-error.js';
import { enforce, KIB, MIB } from '../io/limits.js';
import { MailBuilder } from './builder.js';
import { isMail } from './eml-policy.js';
import type { Mail } from './mail.js';
import type { MailPolicy } from './policy.js';

/** What the records of a part or a container weigh, with room to spare, since they fill the heap and not only memory. */
const RECORD_BYTES = 4 * KIB;
/** Any server can hold a mail of this size, so a low `maxPartBytes` does not refuse one of many modest parts. */
const HELD_FLOOR_BYTES = 64 * MIB;
/** So few header blocks are harmless at any size, and an ordinary mail need not measure them. */
const UNMEASURED_RECORDS = 8;

/** The fault of the mailbox or archive around a mail. The mail in which it is cut reports it too, but more are lost. */
function faultAround(mail: Node): ExpandError | undefined {
  let node: Node | undefined = mail;
  while (node?.takesPlace) node = node.parent;
  for (node = node?.parent; node; node = node.parent) {
    const { error } = node.feed;
    if (error)
      return new ExpandError(error.code, error.message, { ...error, cause: error.cause, path: node.info.path });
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
  readonly #policy: MailPolicy;
  #heldBytes = 0;
  #records = 0;

  constructor(walk: Walk, policy: MailPolicy) {
    this.#walk = walk;
    this.#policy = policy;
  }

  async next(): Promise<Mail | undefined> {
    const walk = this.#walk;
    const policy = this.#policy;
    let builder: MailBuilder | undefined;
    for (let step = await walk.next(); step; step = await walk.next()) {
      const { node } = step;
      if (!builder) {
        if (step.kind === 'leaf') await this.#pass(step);
        if (step.kind !== 'enter' || !isMail(step.plugin)) continue;
        policy.mail = node;
        builder = new MailBuilder(node, walk);
        this.#heldBytes = this.#records = 0;
      } else if (step.kind === 'leaf') {
        const part = await readPart(step, walk);
        this.#hold(node, part);
        builder.add(node, part, step.isMarker);
      } else if (step.kind === 'enter') this.#hold(node, undefined);
      else if (node === policy.mail) {
        policy.mail = undefined;
        this.fault ??= faultAround(node);
        return builder.build();
      }
    }
    return undefined;
  }

  /** A mail is held in one piece, with its parts, and with the headers of those and of the containers around them. */
  #hold({ info }: Node, part: Part | undefined): void {
    const headerBytes =
      ++this.#records > UNMEASURED_RECORDS ? info.headers.raw.length + (info.envelope?.headers.raw.length ?? 0) : 0;
    this.#heldBytes += RECORD_BYTES + headerBytes * 8 + (part?.size ?? 0);
    if (this.#heldBytes > HELD_FLOOR_BYTES)
      enforce(this.#walk.supervisor.limits, 'maxPartBytes', this.#heldBytes, 'the size of a whole mail');
  }

  async #pass(leaf: Leaf): Promise<void> {
    await leaf.feed.drain();
    this.#walk.verify(leaf);
    this.fault ??= leaf.info.error;
    this.hasOtherFiles ||= !leaf.isMarker && leaf.info.role !== 'sidecar';
  }
}

export async function* eachMail(walk: Walk, policy: MailPolicy): AsyncGenerator<Mail> {
  const reader = new MailReader(walk, policy);
  for (let mail = await reader.next(); mail; mail = await reader.next()) yield mail;
  if (reader.fault) throw reader.fault;
}

function refusal(message: string, cause: ExpandError | undefined): ExpandError {
  return new ExpandError('UNSUPPORTED', message, { cause });
}

export async function onlyMail(walk: Walk, policy: MailPolicy): Promise<Mail> {
  const reader = new MailReader(walk, policy);
  const mail = await reader.next();
  if (!mail) {
    const { fault } = reader;
    throw refusal(`the input holds no mail${fault ? ' that can be read' : ''}; use walk for the files in it`, fault);
  }
  if (await reader.next())
    throw refusal('the input holds several mails; use mails to read each, or walk for their files', reader.fault);
  const { fault } = reader;
  if (reader.hasOtherFiles)
    throw refusal('the input holds other files beside its mail; use mails for the mail, or walk for all', fault);
  if (fault && !mail.errors.some(({ message }) => message === fault.message)) mail.errors.push(fault);
  return mail;
}
