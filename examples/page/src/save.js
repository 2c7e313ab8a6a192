const URL_MILLISECONDS = 10_000;

export function save(blob, filename) {
  // A blob: URL has this page's origin. Under its own type, a stranger's HTML or SVG could be opened as a page of ours.
  const href = URL.createObjectURL(new Blob([blob], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_MILLISECONDS);
}
