import type { Budget } from './budget.js';
import type { Info } from './options.js';
import type { Settings } from './settings.js';
import type { WalkSupervisor } from './supervisor.js';

/** What all the nodes of one walk share. */
export interface Scope {
  readonly supervisor: WalkSupervisor;
  readonly budget: Budget;
  readonly settings: Settings;
  /** What the caller said of the input. */
  readonly info: Info;
  readonly readsEnvelopes: boolean;
  readonly readsAll: boolean;
  /** Memory that is the caller's, which a body may share. */
  readonly callerMemory: ArrayBufferLike | undefined;
}
