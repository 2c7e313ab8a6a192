// Does one job and reports on it. All use of the library is in this folder, off the page's thread.
import { list } from './list.js';
import { pack } from './pack.js';
import { readMail, readText } from './read.js';

const JOBS = { list, pack, readMail, readText };

self.onmessage = async ({ data: { job, input } }) => {
  try {
    self.postMessage({ result: await JOBS[job](input, (news) => self.postMessage({ news })) });
  } catch (error) {
    self.postMessage({ error: { code: error.code, name: error.name, message: error.message } });
  }
};
