import type { PartInfo } from '../index.js';
import { inTermsOfFlags } from './arguments.js';
import { formatSize, inert, styled } from './terminal.js';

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

/** The parts of one input, drawn under their containers. */
export class Tree {
  readonly #top: Branch[] = [];
  readonly #title: string;

  constructor(title: string) {
    this.#title = title;
  }

  add(part: PartInfo, size: number, file?: string): void {
    const flag = part.error
      ? `  ${styled('red', `! ${part.error.code}: ${inert(inTermsOfFlags(part.error.message))}`)}`
      : '';
    const details = `${part.type}  ${formatSize(size)}${file ? `  -> ${inert(file)}` : ''}`;
    const siblings = this.#childrenOf(part.parent);
    const last = siblings.at(-1);
    // A container's own fault goes on its line.
    if (last?.id === part.id) last.text += flag;
    else siblings.push({ id: part.id, text: `${this.#label(part)}  ${styled('faint', details)}${flag}`, children: [] });
  }

  *lines(branches = this.#top, indent?: string): Generator<string> {
    for (const [index, { text, children }] of branches.entries()) {
      const isLast = index === branches.length - 1;
      yield indent === undefined ? text : `${indent}${isLast ? '└─' : '├─'} ${text}`;
      yield* this.lines(children, indent === undefined ? '' : indent + (isLast ? '   ' : '│  '));
    }
  }

  #label(part: PartInfo): string {
    return inert(part.parent ? nameOf(part) : this.#title);
  }

  /** Leaves come depth first, so a container that has a line has the last one. */
  #childrenOf(container: PartInfo | undefined): Branch[] {
    if (!container) return this.#top;
    const siblings = this.#childrenOf(container.parent);
    if (siblings.at(-1)?.id !== container.id) {
      siblings.push({
        id: container.id,
        text: `${styled('bold', this.#label(container))}  ${styled('faint', container.type)}`,
        children: [],
      });
    }
    return siblings[siblings.length - 1].children;
  }
}
