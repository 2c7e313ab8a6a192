import { relative, sep } from 'node:path';
import type { Address, PartInfo } from '../index.js';
import { inTermsOfFlags } from './messages.js';
import { formatSize, inert, print, styled } from './terminal.js';
import { VOLUMES } from './volumes.js';

const PAGE_LINES = 1000;

/** One part of a listing. */
export interface Row {
  part: PartInfo;
  size?: number;
  file?: string;
}

interface Branch {
  id: string;
  text: string;
  children: Branch[];
}

/** Its path below its container; for a compressor's content, below the folder in which it takes its place. */
function nameOf({ path, parent }: PartInfo): string {
  const outer = parent?.depth ? parent.path : '';
  const prefix = [`${outer}/`, outer.slice(0, outer.lastIndexOf('/') + 1)].find((start) => path.startsWith(start));
  return path.slice(prefix?.length);
}

function personOf({ name, address }: Partial<Address> = {}): string | undefined {
  return name && address ? `${name} <${address}>` : address || name;
}

function senderAndSubject({ envelope }: PartInfo): string {
  const [sender, subject] = [personOf(envelope?.from), envelope?.subject];
  return inert(`${sender ? `  from ${sender}` : ''}${subject ? `  "${subject}"` : ''}`);
}

function signaturesOf({ signatures }: PartInfo): string {
  const texts = signatures.map(
    ({ status, signer }) => `  signed by ${personOf(signer) || 'an unknown signer'}: ${status}`,
  );
  return inert(texts.join(''));
}

function flagOf({ error }: PartInfo): string {
  if (!error) return '';
  const reason = error.reason ? ` (${error.reason})` : '';
  return `  ${styled('red', `! ${error.code}: ${inert(inTermsOfFlags(error.message))}${reason}`)}`;
}

function sizeOf({ part: { error, statedSize = 0 }, size }: Row): string {
  if (size === undefined) return '';
  return `  ${formatSize(size)}${error && statedSize > size ? ` of ${formatSize(statedSize)}` : ''}`;
}

let lastFolder = { absolute: '', relative: '' };

/** `relative` is slow, and most files lie beside the one before. */
function shortened(file: string): string {
  const end = file.lastIndexOf(sep) + 1;
  const absolute = file.slice(0, end);
  if (absolute !== lastFolder.absolute) lastFolder = { absolute, relative: relative('.', absolute) };
  return (lastFolder.relative && lastFolder.relative + sep) + file.slice(end);
}

/** The parts of one input, drawn under their containers. */
export class Tree {
  readonly #top: Branch[] = [];
  readonly #title: string;

  constructor(title: string) {
    this.#title = title;
  }

  add(row: Row): void {
    const { part, file } = row;
    const flag = flagOf(part);
    // Outside a mail, nearly everything is an attachment.
    const role = (part.parent && part.message) || part.role !== 'attachment' ? `  ${part.role}` : '';
    const details = styled('faint', `${part.type}${sizeOf(row)}${role}`);
    const written = file ? styled('faint', `  -> ${inert(shortened(file))}`) : '';
    const text = `${this.#label(part)}  ${details}${senderAndSubject(part)}${signaturesOf(part)}${written}${flag}`;
    const siblings = this.#childrenOf(part.parent);
    const last = siblings.at(-1);
    // A container's own fault goes on its line.
    if (last?.id === part.id) last.text += flag;
    else siblings.push({ id: part.id, text, children: [] });
  }

  async print(): Promise<void> {
    const lines = [...this.#lines()];
    for (let at = 0; at < lines.length; at += PAGE_LINES) await print(lines.slice(at, at + PAGE_LINES).join('\n'));
  }

  *#lines(branches = this.#top, indent?: string): Generator<string> {
    for (const [index, { text, children }] of branches.entries()) {
      const isLast = index === branches.length - 1;
      yield indent === undefined ? text : `${indent}${isLast ? '└─' : '├─'} ${text}`;
      yield* this.#lines(children, indent === undefined ? '' : indent + (isLast ? '   ' : '│  '));
    }
  }

  #label(part: PartInfo): string {
    return inert(part.parent ? nameOf(part) : this.#title);
  }

  /** Leaves come depth first, so a container that has a line has the last one. */
  #childrenOf(container: PartInfo | undefined): Branch[] {
    // The container that holds the volumes of a split archive is the command's own.
    if (!container || (!container.parent && container.type.startsWith(VOLUMES))) return this.#top;
    const siblings = this.#childrenOf(container.parent);
    if (siblings.at(-1)?.id !== container.id) {
      siblings.push({
        id: container.id,
        text: `${styled('bold', this.#label(container))}  ${styled('faint', container.type)}${senderAndSubject(container)}`,
        children: [],
      });
    }
    return siblings[siblings.length - 1].children;
  }
}
