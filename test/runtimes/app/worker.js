import { MimeExpander } from 'mime-expander';
import emailWorker from './email-worker.js';
import { survey } from './survey.js';

const bytesOf = async (request) => new Uint8Array(await request.arrayBuffer());

const ROUTES = {
  survey: async (request, query) => survey(MimeExpander, await bytesOf(request), JSON.parse(query.get('case'))),

  /** Answers once the walk has used up its turn, so that it is left waiting for the next. */
  async abandon(request) {
    const bytes = await bytesOf(request);
    await new Promise((resolve) => {
      new MimeExpander().walk(bytes, () => {
        for (const end = performance.now() + 20; performance.now() < end; );
        resolve();
      });
    });
    return 'left';
  },

  async streams(request) {
    const sizes = [];
    for await (const { stream } of new MimeExpander().streams(request.body))
      sizes.push(new Blob(await stream.toArray()).size);
    return JSON.stringify(sizes);
  },

  /** Stands in for Email Routing and for the bucket. */
  async email(request) {
    const done = { stored: {} };
    const message = {
      raw: request.body,
      setReject: (reason) => Object.assign(done, { reason }),
      forward: async (to) => Object.assign(done, { to }),
    };
    const put = async (key, body) => {
      done.stored[key] = await new Response(body).text();
    };
    await emailWorker.email(message, { FILES: { put }, INBOX: 'inbox@example.org' });
    return JSON.stringify(done);
  },
};

export default {
  async fetch(request) {
    const { pathname, searchParams } = new URL(request.url);
    return new Response(await ROUTES[pathname.slice(1)](request, searchParams).catch(String));
  },
};
