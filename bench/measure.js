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
