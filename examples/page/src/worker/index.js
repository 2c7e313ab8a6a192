// Does one job and reports on it. All use of the library is in this folder, off the page's thread.
import { list } from './list.js';
import { convert, pack, packMails } from './pack.js';
import { readMail, readText } from './read.js';

const JOBS = { convert, list, pack, packMails, readMail, readText };

self.onmessage = async ({ data: { job, input } }) => {
  try {
    self.postMessage({ result: await JOBS[job](input, (news) => self.postMessage({ news })) });
  } catch (error) {
    const { code, reason, path, name, message } = error;
    self.postMessage({ error: { code, reason, path, name, message } });
  }
};
