// A mail that tries to run script and to reach a server, and the server that would notice.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { attachment, base64, entity, multipart, textPart } from '../../support/build.js';

/** It counts connections too, since a browser may connect ahead of time and ask for nothing. */
export async function startWitness() {
  const seen = { connections: 0, paths: new Set() };
  const server = createServer((request, response) => {
    seen.paths.add(request.url);
    response.writeHead(204).end();
  });
  server.on('connection', () => seen.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}`, seen, close };
}

export function hostileMail(url) {
  const script = (path) => `console.log('script ran');new Image().src='${url}/${path}'`;
  const tag = (path) => `<img src=${url}/${path} onerror=console.log('script'+'ran')>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40" onload="${script('svg-script')}">
    <rect width="40" height="40" fill="red"/><image href="${url}/svg-image" width="9" height="9"/></svg>`;
  const html = `<html><head>
    <link rel="preconnect" href="${url}"><link rel="dns-prefetch" href="${url}">
    <link rel="prefetch" href="${url}/prefetch"><link rel="stylesheet" href="${url}/stylesheet">
    <style>@import "${url}/import"; @font-face { font-family: f; src: url(${url}/font) }
      p { font-family: f; background: url(${url}/css) }</style>
    </head><body background="${url}/background">
    <p>Dear reader</p><script>${script('script')}</script>
    <img src="${url}/picture" onerror="${script('handler')}"><img srcset="${url}/srcset 1x" name="querySelectorAll">
    <a href="${url}/link" ping="${url}/ping">a link</a> <a href="javascript:${script('href')}">a script link</a>
    <form action="${url}/form"><input name="removeAttribute"><button>Send</button></form>
    <input type="image" src="${url}/input" alt=""><video poster="${url}/poster"></video>
    <iframe src="${url}/frame"></iframe><object data="${url}/object"></object>${svg}
    <iframe srcdoc="<link rel=preconnect href=${url}>"></iframe>
    <div><template shadowrootmode="open"><link rel="preconnect" href="${url}"></template></div>
    <noscript><link rel="preconnect" href="${url}"></noscript>
    <form><math><mtext></form><form><mglyph><style></math><link rel="preconnect" href="${url}"></style></mglyph></form>
    <meta http-equiv="refresh" content="0; url=${url}/refresh">`;
  const subject = tag('subject');
  const headers = [`Subject: ${subject}`, `From: =?utf-8?B?${base64(tag('from'), 999)}?= <a@example.com>`];
  const body = multipart([
    textPart(html, 'text/html'),
    attachment(`${tag('name')}.txt`, tag('text'), 'text/plain'),
    attachment('drawing.svg', svg, 'image/svg+xml'),
    attachment('page.html', html, 'text/html'),
  ]);
  const bytes = Buffer.concat([entity([...headers, `X-Note: ${tag('header')}`], '').subarray(0, -2), body]);
  return { bytes, html, subject, name: `${tag('file').replace(/src=\S+/, 'src=x')}.eml` };
}
