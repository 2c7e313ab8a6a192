// A worker that starts from a blob: URL inherits the page's content security policy, whatever the host's headers say.
// The build puts the text of `worker/index.js` in place of this name.
const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' }));

/** Runs a job of `worker/index.js` in a worker of its own, so that `signal` can end it at any moment. */
export function runJob(job, input, signal, onNews) {
  const worker = new Worker(WORKER_URL, { type: 'module' });
  let abort;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    abort = () => reject(signal.reason);
    signal.addEventListener('abort', abort);
    worker.onerror = () => reject(new Error('the worker failed'));
    worker.onmessage = ({ data: { news, error, result } }) => {
      if (signal.aborted) return;
      if (news) onNews(news);
      else if (error) reject(Object.assign(new Error(), error));
      else resolve(result);
    };
    worker.postMessage({ job, input });
  }).finally(() => {
    signal.removeEventListener('abort', abort);
    worker.terminate();
  });
}
