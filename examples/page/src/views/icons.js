const SVG = 'http://www.w3.org/2000/svg';
const SHEET = 'M6 3h8l5 5v13H6zM14 3v5h5';
const PATHS = {
  arrow: 'M9 6l6 6-6 6',
  archive: 'M3 4h18v5H3zM5 9v11h14V9M10 13h4',
  calendar: 'M4 6h16v14H4zM4 10h16M8 3v5M16 3v5',
  clip: 'M16 7v9a4 4 0 0 1-8 0V6a2.5 2.5 0 0 1 5 0v10a1 1 0 0 1-2 0V8',
  contact: 'M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4 21a8 6 0 0 1 16 0',
  file: SHEET,
  folder: 'M3 5h6l2 3h10v11H3z',
  mail: 'M3 5h18v14H3zM3 7l9 6 9-6',
  picture: 'M3 4h18v16H3zM3 17l5-6 5 6 3-3 5 5M16 8.5v1',
  table: 'M3 5h18v14H3zM3 10h18M3 14.5h18M9 5v14',
  text: `${SHEET}M9 13h7M9 17h5`,
};

export function icon(name) {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('class', `icon ${name}`);
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', PATHS[name]);
  return svg;
}
