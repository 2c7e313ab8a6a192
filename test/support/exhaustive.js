// `npm test` tries a sample of each long run of cases, and `npm run test:exhaustive` tries them all.
import { seeded } from './random.js';

export const IS_EXHAUSTIVE = process.env.EXHAUSTIVE === '1';

/** Every case in an exhaustive run. Otherwise the first, the last, and one from each of `count` even stretches. */
export function sampled(cases, count = 24) {
  if (IS_EXHAUSTIVE || cases.length <= count + 2) return cases;
  const { fraction } = seeded(cases.length);
  const picked = Array.from({ length: count }, (_, index) => Math.floor(((index + fraction()) * cases.length) / count));
  return [...new Set([0, ...picked, cases.length - 1])].map((index) => cases[index]);
}

/** The positions from `start` up to but not including `end`, sampled. */
export function positions(start, end, step = 1) {
  return sampled(Array.from({ length: Math.ceil((end - start) / step) }, (_, index) => start + index * step));
}
