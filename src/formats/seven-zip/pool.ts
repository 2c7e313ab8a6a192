// The workers of all the walks in a process. Each takes about 50 MiB, and starting one costs many times what a command does.
import { Runner } from './runner.js';

const POOL_SIZE = 4;
/** If every command goes on for this long while another waits, a worker is added, up to twice the usual number. */
const PATIENCE_MILLISECONDS = 2000;
const IDLE_MILLISECONDS = 5000;

/** A command's place in the pool. */
export interface Claim {
  /** Of its input. */
  size: number;
  /** Tells it that others wait, so that it must run to its end whether or not its output is being read. */
  hurry(): void;
}

const idle: Runner[] = [];
const running = new Set<Claim>();
/** In order of arrival, each with the call that lets it in. */
const waiting = new Map<Claim, () => void>();
let patience: ReturnType<typeof setTimeout> | undefined;
let idleness: ReturnType<typeof setTimeout> | undefined;

function stopPatience(): void {
  clearInterval(patience);
  patience = undefined;
}

function admit(places = POOL_SIZE): void {
  for (const [claim, letIn] of waiting) {
    if (running.size >= places) break;
    waiting.delete(claim);
    running.add(claim);
    letIn();
    stopPatience();
  }
  if (waiting.size === 0) stopPatience();
  else patience ??= setInterval(() => admit(Math.min(running.size + 1, POOL_SIZE * 2)), PATIENCE_MILLISECONDS);
  // The output of a hurried command has to be stored, so the largest is spared.
  const smallestFirst = [...running].sort((a, b) => a.size - b.size).slice(0, -1);
  for (const claim of smallestFirst.slice(0, waiting.size)) claim.hurry();
}

/** Waits for a place. However this ends, `leavePool` must follow. */
export async function enterPool(claim: Claim, signal: AbortSignal | undefined): Promise<Runner> {
  signal?.throwIfAborted();
  let wake = (): void => {};
  await new Promise<void>((resolve) => {
    wake = () => resolve();
    signal?.addEventListener('abort', wake);
    waiting.set(claim, wake);
    admit();
  });
  signal?.removeEventListener('abort', wake);
  signal?.throwIfAborted();
  while (idle.at(-1)?.isLost) idle.pop();
  return idle.pop() ?? new Runner();
}

export async function leavePool(claim: Claim, runner: Runner | undefined, isReusable: boolean): Promise<void> {
  if (runner && isReusable && running.size <= POOL_SIZE) {
    idle.push(runner);
    clearTimeout(idleness);
    idleness = setTimeout(() => idle.splice(0).map((each) => each.close()), IDLE_MILLISECONDS);
    // In older versions of Deno a timer is a number.
    idleness.unref?.();
  } else await runner?.close();
  waiting.delete(claim);
  running.delete(claim);
  admit();
}
