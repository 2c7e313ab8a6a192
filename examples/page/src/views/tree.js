import { element } from '../dom.js';
import { isFound, wordsOf } from '../searching.js';
import { fillRow, newRow } from './row.js';

const SPARE_ROWS = 10;

/** A tree as WAI-ARIA describes it. Only the rows in sight and the selected one are in the document. */
export class Tree {
  selected;
  #box;
  #sheet = element('div', { className: 'rows', role: 'none' });
  #listeners;
  #root;
  #words = [];
  /** What has been unfolded or folded in this search. Any other node shows just the children that lead to a find. */
  #unfolded = new Map();
  /** The nodes that scrolling can bring into sight, in order. */
  #listed = [];
  #rows = new Map();

  constructor(box, listeners) {
    this.#box = box;
    this.#listeners = listeners;
    box.append(this.#sheet);
    box.addEventListener('scroll', () => this.#draw());
    box.addEventListener('click', (event) => this.#onClick(event));
    box.addEventListener('keydown', (event) => this.#onKey(event));
    new ResizeObserver(() => this.#draw()).observe(box);
  }

  show(root, selected = root) {
    if (selected === root) this.#words = [];
    this.#root = root;
    this.reveal(selected);
  }

  /** Selects a node, with all around it unfolded. */
  reveal(node) {
    for (let above = node.parent; above; above = above.parent) above.isExpanded = true;
    this.refresh();
    for (let above = node.parent; above && !this.#listed.includes(node); above = above.parent) this.#fold(above, true);
    this.#select(node);
    this.#rows.get(node)?.scrollIntoView({ block: 'nearest' });
  }

  /** Lists only what has the words of `query`, and what lies around that. Tells whether anything has. */
  search(query) {
    this.#words = wordsOf(query);
    this.#unfolded.clear();
    this.#box.scrollTop = 0;
    if (this.#words.length > 0) this.refresh();
    else this.reveal(this.selected);
    return this.#listed.length > 0;
  }

  refresh() {
    const listed = [];
    const isSearch = this.#words.length > 0;
    const visit = (node, isWanted) => {
      const length = listed.push(node);
      const isUnfolded = isSearch ? this.#unfolded.get(node) : node.isExpanded;
      if (isUnfolded !== false) for (const child of node.children) visit(child, isUnfolded);
      if (!isWanted && listed.length === length && !this.#unfolded.has(node) && !isFound(node, this.#words))
        listed.pop();
    };
    visit(this.#root, !isSearch);
    this.#listed = listed;
    this.#sheet.style.setProperty('--count', listed.length);
    this.#draw();
  }

  get #rowHeight() {
    return this.#sheet.offsetHeight / this.#listed.length || 1;
  }

  #isExpanded(index) {
    return this.#listed[index + 1]?.parent === this.#listed[index];
  }

  #draw() {
    const { scrollTop, clientHeight } = this.#box;
    const first = Math.max(Math.floor(scrollTop / this.#rowHeight) - SPARE_ROWS, 0);
    const end = Math.min(Math.ceil((scrollTop + clientHeight) / this.#rowHeight) + SPARE_ROWS, this.#listed.length);
    const indexes = new Set(Array.from({ length: end - first }, (_, at) => first + at));
    indexes.add(this.#listed.indexOf(this.selected)).delete(-1);

    const rows = new Map();
    for (const index of [...indexes].sort((a, b) => a - b)) {
      const node = this.#listed[index];
      rows.set(node, this.#rows.get(node) ?? newRow());
      fillRow(rows.get(node), node, { index, isSelected: node === this.selected, isExpanded: this.#isExpanded(index) });
    }
    for (const [node, row] of this.#rows) if (!rows.has(node)) row.remove();
    for (const [at, row] of [...rows.values()].entries()) {
      if (this.#sheet.children[at] !== row) this.#sheet.insertBefore(row, this.#sheet.children[at] ?? null);
    }
    this.#rows = rows;
    this.#box.setAttribute('aria-activedescendant', rows.get(this.selected)?.id ?? '');
  }

  #select(node) {
    if (!node || node === this.selected) return;
    this.selected = node;
    this.#draw();
    this.#rows.get(node)?.scrollIntoView({ block: 'nearest' });
    this.#listeners.onSelect(node);
  }

  #fold(node, isUnfolded) {
    if (this.#words.length > 0) this.#unfolded.set(node, isUnfolded);
    else node.isExpanded = isUnfolded;
    this.refresh();
  }

  #onClick({ target }) {
    const [node] = [...this.#rows].find(([, row]) => row.contains(target)) ?? [];
    if (!node) return;
    const isExpanded = this.#isExpanded(this.#listed.indexOf(node));
    if (node.children.length > 0 && target.closest('.toggle')) return this.#fold(node, !isExpanded);
    if (!isExpanded) this.#fold(node, true);
    this.#select(node);
    this.#listeners.onClick();
  }

  #onKey(event) {
    const node = this.selected;
    const index = this.#listed.indexOf(node);
    const page = Math.max(Math.floor(this.#box.clientHeight / this.#rowHeight) - 1, 1);
    const goTo = (at) => this.#select(this.#listed[Math.min(Math.max(at, 0), this.#listed.length - 1)]);
    const isExpanded = this.#isExpanded(index);
    const action = {
      ArrowDown: () => goTo(index + 1),
      ArrowUp: () => goTo(index - 1),
      PageDown: () => goTo(index + page),
      PageUp: () => goTo(index - page),
      Home: () => goTo(0),
      End: () => goTo(this.#listed.length),
      ArrowRight: () => (isExpanded ? goTo(index + 1) : this.#fold(node, true)),
      ArrowLeft: () => (isExpanded ? this.#fold(node, false) : this.#select(node.parent)),
      Enter: this.#listeners.onEnter,
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }
}
