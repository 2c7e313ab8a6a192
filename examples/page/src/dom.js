export const byId = (id) => document.getElementById(id);

/** Children that are strings become text, never markup. Those that are missing are left out. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export const remark = (text) => element('p', { className: 'remark' }, text);

/** Fields without a value are left out. */
export function fieldList(fields) {
  const list = element('dl');
  for (const [name, value] of fields) {
    if (!value) continue;
    list.append(
      element('dt', {}, name),
      element('dd', {}, typeof value === 'string' ? element('bdi', {}, value) : value),
    );
  }
  return list.hasChildNodes() && list;
}

export const notice = (text, tone = '') => element('p', { className: `notice ${tone}` }, text);
