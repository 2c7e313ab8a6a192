import { StringBuilder } from '../codecs/text/string-builder.js';
import type { Node } from '../engine/node.js';
import { lazy } from '../io/lazy.js';
import { MIB } from '../io/limits.js';
import { type Form, formOf, isBlank, piecesFor, treeOf } from './body-choice.js';
import { textOfBody } from './body-text.js';
import { pause, type Task } from './task.js';
import type { OwnPart } from './wrappers.js';

const LONGEST_COMPARED = MIB;

export const conversion = lazy(() => import('./conversion.js'));
export const protectedHeaders = lazy(() => import('./protected-headers.js'));

/** One of the sender's HTML bodies. */
export interface Markup {
  body: OwnPart;
  text: string;
  /** Where it starts in the mail's `html`. */
  offset: number;
}

export interface Bodies {
  text: string | undefined;
  html: string | undefined;
  markup: Markup[];
}

function hasSameWords(one: string, other: string): boolean {
  const isShort = Math.max(one.length, other.length) <= LONGEST_COMPARED;
  return one === other || (isShort && one.replace(/\s+/g, '') === other.replace(/\s+/g, ''));
}

async function textAs(form: Form, body: OwnPart, task: Task): Promise<string> {
  let text = await textOfBody(body.part, body.label, task);
  if (body.decryptionScope) text = (await protectedHeaders()).withoutLegacyDisplay(text, body);
  if (formOf(body) === form) return text;
  const { htmlOfText, textOfHtml } = await conversion();
  return form === 'html' ? htmlOfText(text, task) : textOfHtml(text, task);
}

/** Outlook repeats a body inside a wrapper, and careless senders put both forms of one into a `mixed`. */
async function withoutRepeat(form: Form, pieces: OwnPart[], task: Task): Promise<OwnPart[]> {
  const [first, second, ...rest] = pieces;
  if (formOf(first) === formOf(second) && first.node.parent === second.node.parent) return pieces;
  if (Math.max(first.part.size, second.part.size) > LONGEST_COMPARED) return pieces;
  const common = formOf(first) === formOf(second) ? formOf(first) : 'text';
  if (!hasSameWords(await textAs(common, first, task), await textAs(common, second, task))) return pieces;
  return [formOf(first) === form ? first : second, ...rest];
}

async function joined(form: Form, all: OwnPart[], task: Task, markup: Markup[]): Promise<string> {
  let pieces = all.filter((piece) => formOf(piece) === form || !isBlank(piece));
  if (pieces.length > 1) pieces = await withoutRepeat(form, pieces, task);
  const whole = new StringBuilder();
  let endsLine = true;
  for (const body of pieces) {
    const text = await textAs(form, body, task);
    if (!endsLine) whole.add('\n');
    if (form === 'html' && formOf(body) === form) markup.push({ body, text, offset: whole.length });
    if (pieces.length === 1) return text;
    whole.add(text);
    endsLine = !text || text.endsWith('\n');
    await pause(task);
  }
  return whole.toString();
}

/** The whole message, in each form that any of its bodies has. */
export async function readBodies(bodies: OwnPart[], mail: Node, task: Task): Promise<Bodies> {
  const read: Bodies = { text: undefined, html: undefined, markup: [] };
  if (bodies.length === 1) {
    const form = formOf(bodies[0]);
    read[form] = await joined(form, bodies, task, read.markup);
    return read;
  }
  for (const { node } of bodies) task.work.spend(node.nesting, "choosing a mail's bodies");
  const tree = treeOf(bodies, mail);
  for (const form of ['text', 'html'] as const)
    if (bodies.some((body) => formOf(body) === form))
      read[form] = await joined(form, piecesFor(form, tree), task, read.markup);
  return read;
}
