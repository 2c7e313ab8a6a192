import { seeded } from '../../support/random.js';
import { SAMPLES } from '../cases.js';
import { growable } from './elements.js';
import { SHAPES } from './shapes.js';

const MOST_COUNT = 2 ** 20;

function grownSample({ name, bytes }, random) {
  const { what, grown } = growable(bytes, random);
  return { name, what, most: MOST_COUNT, make: grown };
}

/** Grows one place of a shape, or several at once, since a cost may be the product of two sizes. */
function grownShape({ name, shape }, random) {
  const places = [];
  const build = (chosen, count, note) =>
    shape({
      many(label, make, most = MOST_COUNT) {
        note?.({ label, most });
        return Array.from({ length: chosen.has(label) ? count : 1 }, (_, index) => make(index));
      },
      text(label, sample) {
        note?.({ label, sample: Buffer.from(sample), most: MOST_COUNT });
        // Next to a list, a text must grow by more than a byte for each element to weigh anything.
        return chosen.get(label)?.grown(count * (chosen.size > 1 ? 16 : 1)) ?? Buffer.from(sample);
      },
    });
  build(new Map(), 1, (place) => places.push(place));
  const picked = Array.from({ length: random.pick([1, 2, 2, 5]) }, () => random.pick(places));
  const chosen = new Map(picked.map(({ label, sample }) => [label, sample && growable(sample, random)]));
  return {
    name,
    what: [...chosen].map(([label, element]) => (element ? `${label}: ${element.what}` : label)).join(', and '),
    most: Math.min(...picked.map(({ most }) => most)),
    make: (count) => build(chosen, count),
  };
}

/** The same arguments give the same case: a `name`, `what` grows in it, the `most` count, how to `make` a count, and the `way` to read it. */
export function caseOf(seed, only, turn) {
  const random = seeded(`growth ${seed} ${turn}`);
  const named = (list) => list.filter(({ name }) => new RegExp(only).test(name));
  const shapes = named(Object.entries(SHAPES).map(([name, shape]) => ({ name, shape })));
  // Mail has the most places.
  const pools = [named(SAMPLES), shapes, shapes, shapes.filter(({ name }) => /\.(eml|tnef)$/.test(name))];
  const subject = random.pick(random.pick(pools.filter((pool) => pool.length > 0)));
  return {
    ...(subject.shape ? grownShape : grownSample)(subject, random),
    way: random.pick(['walk', 'walk', 'stream', 'eml', 'mail', 'mail', 'mail', 'mail']),
  };
}
