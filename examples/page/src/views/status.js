import { byId } from '../dom.js';
import { runJob } from '../jobs.js';

let running;

export function say(text) {
  byId('status').textContent = text;
}

export function complain(text) {
  Object.assign(byId('problem'), { hidden: !text, textContent: text });
  if (text) byId('problem').scrollIntoView({ block: 'nearest' });
}

function showWorking(isShown) {
  if (!isShown && document.activeElement === byId('cancel')) byId('tree').focus();
  byId('working').hidden = !isShown;
  byId('credit').hidden = isShown;
  byId('download-all').ariaDisabled = isShown;
  byId('progress').removeAttribute('value');
}

/**
 * Runs a job with a progress bar and a way to cancel, in place of any that is running. Its `outcome` is `done` with a
 * `result`, `failed` with an `error`, `cancelled` or `replaced`.
 */
export async function work(label, job, input, onNews) {
  running?.abort('replaced');
  const controller = new AbortController();
  const { signal } = controller;
  running = controller;
  complain('');
  say(label);
  showWorking(true);
  try {
    const result = await runJob(job, input, signal, (news) => {
      if (news.progress !== undefined) byId('progress').value = news.progress;
      onNews?.(news);
    });
    return { outcome: 'done', result };
  } catch (error) {
    return signal.aborted ? { outcome: signal.reason } : { outcome: 'failed', error };
  } finally {
    if (running === controller) showWorking(false);
  }
}

export const isWorking = () => !byId('working').hidden;

const cancel = () => running?.abort('cancelled');
byId('cancel').addEventListener('click', cancel);
document.addEventListener('keydown', ({ key, target }) => key === 'Escape' && !target.value && cancel());
