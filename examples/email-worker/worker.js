// npx wrangler deploy, in this folder. Then route an address to the Worker in Cloudflare's Email Routing.
import { ExpandError, MimeExpander } from 'mime-expander';

// A Worker has 128 MB of memory and no disk, so the limits are far below their defaults.
const expander = new MimeExpander({
  limits: { maxParts: 500, maxPartBytes: 25e6, maxTotalBytes: 60e6, maxTempBytes: 25e6 },
});

export default {
  /** Stores every attached file, however deeply wrapped, and passes the mail on. */
  async email(message, env) {
    const folder = crypto.randomUUID();
    try {
      for await (const part of expander.parts(message.raw, { contentType: 'message/rfc822' })) {
        if (part.role !== 'attachment') continue;
        await env.FILES.put(`${folder}/${part.id}/${part.filename}`, part.body, {
          customMetadata: { path: part.path, type: part.type, problem: part.error?.code ?? '' },
        });
      }
    } catch (error) {
      if (!(error instanceof ExpandError)) throw error;
      return message.setReject('This mail holds too many files, or files that are too large.');
    }
    await message.forward(env.INBOX);
  },
};
