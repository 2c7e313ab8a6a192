import { element } from '../dom.js';
import { factsOf, flagWords, kindOf, mailFactsOf, titleOf } from '../words.js';
import { icon } from './icons.js';

let rowsMade = 0;

export const newRow = () => element('div', { id: `row-${++rowsMade}`, className: 'row', role: 'treeitem' });

/** Brings a row of the tree up to date. Its insides are made anew only when they change, so that no click is lost. */
export function fillRow(row, node, { index, isSelected, isExpanded }) {
  const hasChildren = node.children.length > 0;
  const title = titleOf(node);
  const facts = node.mail ? mailFactsOf(node) : factsOf(node);
  const hasAttachments = node.mail?.hasAttachments;
  const flag = node.flag && flagWords(node.flag);
  const label = [title, facts, hasAttachments && 'has attachments', flag?.label].filter(Boolean).join(', ');
  row.style.setProperty('--index', index);
  row.style.setProperty('--level', node.level);
  row.ariaLevel = node.level;
  row.ariaPosInSet = node.position ?? 1;
  row.ariaSetSize = node.parent?.children.length ?? 1;
  row.ariaSelected = isSelected;
  row.ariaExpanded = hasChildren ? isExpanded : null;
  if (row.ariaLabel === label) return;
  row.ariaLabel = label;
  row.replaceChildren(
    element('span', { className: 'toggle' }, icon('arrow')),
    icon(kindOf(node).icon),
    element('span', { className: 'words' }, element('bdi', { title }, title), element('small', {}, facts)),
    hasAttachments ? icon('clip') : '',
    flag ? element('span', { className: `badge ${flag.tone}` }, flag.label) : '',
  );
}
