// node examples/upload-server.js lists the files inside an upload: curl -F file=@bundle.zip http://127.0.0.1:8080
import { createServer } from 'node:http';
import { MimeExpander } from 'mime-expander';

const expander = new MimeExpander({ limits: { maxTotalBytes: 100 * 2 ** 20, maxParts: 10_000 } });

const server = createServer(async (request, response) => {
  const files = [];
  const info = { contentType: request.headers['content-type'], signal: AbortSignal.timeout(60_000) };
  try {
    // A walk that fails destroys its stream, which would close the socket before the answer.
    for await (const { path, type, size, error } of expander.parts(
      request.iterator({ destroyOnReturn: false }),
      info,
    )) {
      files.push({ path, type, size, error });
    }
    response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(files));
  } catch (error) {
    request.on('data', () => {});
    response.writeHead(error.code === 'LIMIT' ? 413 : 400, { 'Content-Type': 'text/plain' }).end(error.message);
  }
});
server.listen(process.env.PORT ?? 8080, '127.0.0.1', () => console.log(`Port ${server.address().port}`));
