// node examples/page/make-sample.js    writes src/sample.eml. It needs Info-ZIP's `zip`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import nodemailer from 'nodemailer';

const [WIDTH, HEIGHT] = [1120, 360];
const cwd = mkdtempSync(join(tmpdir(), 'sample-'));
const run = (program, ...args) => execFileSync(program, args, { cwd });

function pngChunk(name, data) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(name), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** The place in the palette: sky, sun, and three ranges of hills. */
function colourAt(x, y) {
  if (y > 305 + 35 * Math.sin(x / 190 + 3.6)) return 4;
  if (y > 265 + 30 * Math.sin(x / 150)) return 3;
  if (y > 70 + x / 9 + 0.6 * Math.abs((x % 340) - 170)) return 2;
  return Math.hypot(x - 940, y - 100) < 52 ? 1 : 0;
}

function landscape(name, palette) {
  const header = Buffer.of(0, 0, WIDTH >> 8, WIDTH, 0, 0, HEIGHT >> 8, HEIGHT, 8, 3, 0, 0, 0);
  const lineAt = (y) => Buffer.of(0, ...Array.from({ length: WIDTH }, (_, x) => colourAt(x, y)));
  const png = [
    Buffer.from('89504e470d0a1a0a', 'hex'),
    pngChunk('IHDR', header),
    pngChunk('PLTE', Buffer.from(palette.join('').replaceAll('#', ''), 'hex')),
    pngChunk('IDAT', deflateSync(Buffer.concat(Array.from({ length: HEIGHT }, (_, y) => lineAt(y))))),
    pngChunk('IEND', Buffer.alloc(0)),
  ];
  writeFileSync(join(cwd, name), Buffer.concat(png));
}

function compose(mail) {
  return nodemailer.createTransport({ streamTransport: true, buffer: true, newline: 'unix' }).sendMail(mail);
}

mkdirSync(join(cwd, 'photos'));
landscape('ridge.png', ['#d7e9fb', '#ffd27a', '#8ba7cf', '#5fa58a', '#347a66']);
landscape('photos/sunset.png', ['#ffd9b8', '#f4795b', '#a9779b', '#6a5488', '#3d3a68']);
writeFileSync(join(cwd, 'route.csv'), 'day,from,to,km\nSaturday,Station,Ridge hut,14\nSunday,Ridge hut,Lake,11\n');
writeFileSync(join(cwd, 'door-code.txt'), 'The door of the hut opens with 4711.\n');
run('zip', '-qrX', 'trip.zip', 'route.csv', 'photos');
run('zip', '-qX', '-P', 'ridge', 'hut.zip', 'door-code.txt');
const attached = (filename) => ({ filename, content: readFileSync(join(cwd, filename)) });

const booking = await compose({
  from: 'Ridge hut <hut@example.org>',
  to: 'Walking club <club@example.com>',
  subject: 'Your booking is confirmed',
  date: new Date('2026-05-04T08:15:00Z'),
  text: 'Twelve beds are yours for Saturday night. Supper is at seven.\n',
});
const { message } = await compose({
  from: 'Walking club <club@example.com>',
  to: 'members@example.com',
  subject: 'Our weekend on the ridge',
  date: new Date('2026-05-12T09:30:00Z'),
  html: `<img src="cid:ridge@example.com" width="560" alt="Hills under a morning sun" style="border-radius: 10px">
<p>Hello everyone,</p>
<p>We meet at the station on Saturday at eight. The route and a photo are in <b>trip.zip</b>, and the hut's answer is
attached too.</p>
<p>The door code is in <b>hut.zip</b>, and its password is <b>ridge</b>.</p>`,
  attachments: [
    { ...attached('ridge.png'), cid: 'ridge@example.com' },
    attached('trip.zip'),
    attached('hut.zip'),
    { filename: 'booking.eml', content: booking.message, contentType: 'message/rfc822' },
  ],
});
writeFileSync(new URL('src/sample.eml', import.meta.url), message);
rmSync(cwd, { recursive: true });
