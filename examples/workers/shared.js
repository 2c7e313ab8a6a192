import { Redis } from 'ioredis';

export const QUEUE = process.env.QUEUE ?? 'mails';
/** A hash of every file found, by mail and `part.id`. */
export const RESULTS = `${QUEUE}:files`;
/** A hash of the last id that was queued, by store. */
export const PROGRESS = `${QUEUE}:progress`;

/** BullMQ's workers wait for Redis without a limit. */
export const connect = () =>
  new Redis(process.env.REDIS_URL ?? 'redis://127.0.0.1:6379', { maxRetriesPerRequest: null });
