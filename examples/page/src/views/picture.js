import { element } from '../dom.js';

const LONGEST_SIDE = 4096;
/** For an SVG that states no size. */
const USUAL_SIDE = 512;

function dataUrlOf(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}

/** An SVG that is opened in a tab of its own runs its script, so only its pixels are shown. */
async function drawnSvg(blob, label) {
  const image = element('img', { src: await dataUrlOf(new Blob([blob], { type: 'image/svg+xml' })) });
  await image.decode();
  const [width, height] = [image.naturalWidth || USUAL_SIDE, image.naturalHeight || USUAL_SIDE];
  const scale = Math.min(devicePixelRatio, LONGEST_SIDE / Math.max(width, height));
  const canvas = element('canvas', { width: width * scale, height: height * scale, role: 'img', ariaLabel: label });
  canvas.style.width = `${width}px`;
  canvas.getContext('2d').drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas;
}

async function bitmap(blob, label) {
  // Browsers tell a bitmap's format by its bytes, and under this type never take it for a page.
  const src = URL.createObjectURL(new Blob([blob], { type: 'application/octet-stream' }));
  const image = element('img', { src, alt: label });
  await image.decode().finally(() => URL.revokeObjectURL(src));
  return image;
}

export async function pictureView(blob, { type, filename }) {
  const show = type === 'image/svg+xml' ? drawnSvg : bitmap;
  return element('div', { className: 'picture-stage' }, await show(blob, filename));
}
