// The frame's sandbox stops script, and its policy stops loading. Neither stops a browser from connecting ahead of time
// for a `link`, a nested frame or a link under the pointer, so those are taken out here.

// Without a `tabindex`, Tab would pass over a frame that holds no link, and no key could scroll it.
const START = `<!doctype html><html tabindex="0">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
  body { margin: 20px; font: 15px/1.5 system-ui, sans-serif; color: #1b2230; background: #fff; overflow-wrap: break-word }
  html:focus-visible { outline: none; border-left: 3px solid #2457d6 }
  img { max-width: 100%; object-fit: contain }
  a[title] { color: #2457d6; text-decoration: underline dotted }
</style>`;
const UNWANTED = 'script, link, meta, base, iframe, frame, object, embed, template, svg, math, source, video, audio';
const MOST_ROUNDS = 4;

/** Removes what is unwanted from a parsed document, and tells whether there was any. */
function clean(select, found) {
  // The first is the policy in START.
  const unwanted = select(UNWANTED).slice(1);
  const links = select('a[href], area[href]');
  const pictures = select('img[src]:not([src^="data:" i]), img[srcset]');
  const forms = select('form[action], [formaction]:is(button, input)');
  for (const each of unwanted) each.remove();
  for (const link of links) {
    link.title = link.getAttribute('href');
    link.removeAttribute('href');
    if (/^\s*[a-z]+:/i.test(link.title)) found.links.add(link.title.trim());
  }
  for (const picture of pictures) {
    const source = picture.getAttribute('src') ?? '';
    if (/^\s*(https?:)?\/\//i.test(source)) found.remotePictures++;
    if (!/^data:/i.test(source)) picture.removeAttribute('src');
    picture.removeAttribute('srcset');
  }
  // A field named `removeAttribute` would hide its form's method.
  for (const each of forms)
    for (const name of ['action', 'formaction']) Element.prototype.removeAttribute.call(each, name);
  return unwanted.length + links.length + pictures.length + forms.length > 0;
}

/** Markup for a sandboxed frame, with the addresses of its links and the number of pictures that were left out. */
export function inertHtml(html) {
  const found = { links: new Set(), remotePictures: 0 };
  let markup = START + html;
  // Markup can change its meaning when it is written out, so only a text that was parsed and found clean is given.
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const parsed = new DOMParser().parseFromString(markup, 'text/html');
    // A picture's name can hide a method of its document.
    const select = (selector) => [...Document.prototype.querySelectorAll.call(parsed, selector)];
    if (!clean(select, found)) return { markup, ...found };
    markup = `<!doctype html>${select(':root')[0].outerHTML}`;
  }
  throw new Error('its HTML cannot be made safe');
}
