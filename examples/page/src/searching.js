/** One spelling for all letter cases, and for a letter and its accent as one character or as two. */
export const folded = (text) => text.normalize('NFKC').toLowerCase();

export const wordsOf = (query) => folded(query).split(/\s+/).filter(Boolean);

/** Whether each word is somewhere in a node's name, or in its mail's subject, people or text. */
export function isFound(node, words) {
  node.foldedName ??= folded(node.filename);
  return words.every((word) => node.foldedName.includes(word) || node.mail?.searchText?.includes(word));
}
