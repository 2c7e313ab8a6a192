export const byId = (id) => document.getElementById(id);

/** Children that are strings become text, never markup. Those that are missing are left out. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const notice = (text, tone = '') => element('p', { className: `notice ${tone}` }, text);
