// node examples/inbound-server.js receives mail, and hashes every file inside as it streams in.
import { createHash } from 'node:crypto';
import { MimeExpander } from 'mime-expander';
import { SMTPServer } from 'smtp-server';

const expander = new MimeExpander({ limits: { maxTotalBytes: 2 ** 30, maxParts: 10_000 } });

async function receive(data) {
  // A walk that fails destroys its stream, but the server must read this one to its end before it can answer.
  const input = data.iterator({ destroyOnReturn: false });
  for await (const part of expander.streams(input, { signal: AbortSignal.timeout(600_000) })) {
    const hash = createHash('sha256');
    try {
      for await (const chunk of part.stream) hash.update(chunk);
    } catch (error) {
      if (error !== part.error) throw error;
    }
    console.log(part.path, part.type, part.error?.code ?? hash.digest('hex'));
  }
}

const server = new SMTPServer({
  disabledCommands: ['AUTH', 'STARTTLS'],
  disableReverseLookup: true,
  onData(data, _session, done) {
    receive(data).then(
      () => done(),
      (error) => {
        data.on('data', () => {});
        done(Object.assign(new Error(error.message), { responseCode: error.code === 'LIMIT' ? 552 : 451 }));
      },
    );
  },
});
server.listen(process.env.PORT ?? 2525, '127.0.0.1', () => console.log(`Port ${server.server.address().port}`));
