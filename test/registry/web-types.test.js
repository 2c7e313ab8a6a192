import { once } from 'node:events';
import { createServer } from 'node:http';
import mojo from '@mojojs/core';
import express from 'express';
import { MimeType, MimeTypes, WebTypes } from 'mime-expander/types';
import { expect, onTestFinished, test } from 'vitest';

const web = new WebTypes({ types: { ignored: 'a/b' } });

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return async (path) => (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).headers.get('content-type');
}

test('looks up strings', () => {
  expect([web.type('html'), web.type('ignored'), web.fileType('/a/b.PNG'), web.fileType('a')]).toEqual([
    'text/html',
    undefined,
    'image/png',
    undefined,
  ]);
  expect(web.type('html', ['a/b'])).toBe(web);
  expect(web.type('html')).toBe('text/html');
  expect(web.mapping()).toMatchObject({ gif: ['image/gif'], mp4: ['video/mp4', 'application/mp4'] });
  expect(web.mapping().constructor).toBeUndefined();
});

test('uses the registry that it is given', () => {
  const mimeTypes = new MimeTypes().addType(new MimeType({ type: 'a/b', extensions: ['ab'] }));
  expect(new WebTypes({ mimeTypes }).mimeTypes).toBe(mimeTypes);
  expect([new WebTypes({ mimeTypes }).type('ab'), web.type('ab')]).toEqual(['a/b', undefined]);
});

test.each([
  ['image/gif;q=0.5, image/png', ['png', 'gif']],
  ['image/png, image/gif;q=9', ['gif', 'png']],
  ['text/html', ['html', 'htm', 'shtml']],
  ['*/*, image/*, no/such', []],
  [undefined, []],
])('detect(%j) is %j', (accept, extensions) => {
  expect(web.detect(accept)).toEqual(extensions);
});

test('sets Content-Type on a node:http response', async () => {
  const get = await serve((request, response) => {
    if (request.url === '/set.png') response.setHeader('content-type', 'a/b');
    web.contentType(response, { file: request.url });
    response.end();
  });
  expect(await Promise.all(['/a.txt', '/a.png', '/a.unknown', '/set.png'].map(get))).toEqual([
    'text/plain; charset=utf-8',
    'image/png',
    'application/octet-stream',
    'a/b',
  ]);
});

test('sets Content-Type in Express', async () => {
  const app = express().get('/:ext', (request, response) => {
    web.contentType(response, { ext: request.params.ext });
    response.end();
  });
  expect(await (await serve(app))('/css')).toBe('text/css; charset=utf-8');
});

test('sets Content-Type on Headers', () => {
  const headers = new Headers();
  web.contentType(headers, { ext: 'pdf' });
  web.contentType(headers, { ext: 'gif' });
  expect(headers.get('content-type')).toBe('application/pdf');
  expect(() => web.contentType({}, { ext: 'gif' })).toThrow(/^target/);
  expect(() => web.contentType(headers, {})).toThrow(TypeError);
});

test('drops into mojo.js', async () => {
  const app = mojo();
  app.log.level = 'fatal';
  app.mime = new WebTypes();
  app.mime.custom.mine = 'application/x-mine; v=1';
  app.get('/', (ctx) =>
    ctx.respondTo({ json: { json: {} }, html: { text: '<p>', format: 'html' }, mine: { text: '', format: 'mine' } }),
  );
  app.get('/file', (ctx) => {
    app.mime.contentType(ctx, { file: 'a.zst' });
    return ctx.res.send('');
  });
  const agent = await app.newMockUserAgent({}, { listen: ['http://127.0.0.1'] });
  onTestFinished(() => agent.stop());
  const get = async (path, Accept) => (await agent.get(path, { headers: { Accept } })).get('Content-Type');
  expect(await get('/', 'text/html;q=0.1, application/json')).toBe('application/json; charset=utf-8');
  expect(await get('/', 'text/html')).toBe('text/html; charset=utf-8');
  expect(await get('/', 'application/x-mine')).toBe('application/x-mine; v=1');
  expect(await get('/file', '*/*')).toBe('application/zstd');
  expect([app.mime.extType('unknown'), app.mime.extType('constructor')]).toEqual([null, null]);
});
