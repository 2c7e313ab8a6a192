export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The longest wait of a 1 ms timer during `run`. */
export async function longestStall(run) {
  let last = performance.now();
  let longest = 0;
  const tick = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await run();
  tick();
  clearInterval(timer);
  return longest;
}

/** Marks a figure that misses its goal, and fails the run. */
export function judged(text, isMet) {
  if (!isMet) process.exitCode = 1;
  return isMet ? text : `${text} MISSED`;
}

export function printTable(head, rows) {
  const table = [head, head.map(() => '---'), ...rows];
  const widths = head.map((_, column) => Math.max(...table.map((row) => String(row[column]).length)));
  for (const row of table)
    console.log(`| ${row.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`);
  console.log();
}

export const ms = (time) => (time === undefined ? '' : `${time.toFixed(0)} ms`);

/** Measures `runs` times. Each run gives an object of figures; this gives the list of each figure's values. */
export async function repeated(runs, measure) {
  const figures = {};
  for (let run = 0; run < runs; run++) {
    for (const [name, value] of Object.entries(await measure())) figures[name] = [...(figures[name] ?? []), value];
  }
  return figures;
}

/** The median ratio of two figures over the runs, with its range. It is marked if it is above `most`. */
export function ratioOf(above, below, most = Number.POSITIVE_INFINITY) {
  const ratios = above.map((value, run) => value / below[run]);
  const [middle, least, highest] = [median(ratios), Math.min(...ratios), Math.max(...ratios)];
  const text = (ratio) => ratio.toFixed(middle < 2 ? 2 : 1);
  return judged(`${text(middle)}× (${text(least)} to ${text(highest)})`, middle <= most);
}

/** The median milliseconds of each of `{ name: time() }`, which run in turns. */
export async function inTurns(contenders, rounds, warmUpRounds) {
  const samples = await repeated(warmUpRounds + rounds, async () => {
    const times = {};
    for (const [name, time] of Object.entries(contenders)) times[name] = await time();
    return times;
  });
  return Object.fromEntries(Object.entries(samples).map(([name, times]) => [name, median(times.slice(warmUpRounds))]));
}

/** In a runner: answers the parent's requests, of which `time` times `run`. */
export function serve(run, requests) {
  async function time() {
    const start = performance.now();
    await run();
    return performance.now() - start;
  }
  process.on('message', async (request) => process.send(await { time, ...requests }[request]()));
  process.send('ready');
}
