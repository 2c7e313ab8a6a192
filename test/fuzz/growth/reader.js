// The capped process. It reads each input that it is sent, and answers with what that cost.
import { ExpandError, MimeExpander } from 'mime-expander';
import { KEY, SIGNATURES } from '../encrypted.js';
import { exerciseMail, isLimit, rethrowBug } from '../exercise.js';

const OPTIONS = { passwords: ['secret'], keys: [KEY], documents: true };

function cpuMilliseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The longest time between two ticks of a timer. It is the lesser of two clocks, so that a busy machine adds nothing. */
class StallMeter {
  longest = 0;
  #last = [cpuMilliseconds(), performance.now()];
  timer = setInterval(() => this.tick(), 5);

  tick(isCounted = true) {
    const now = [cpuMilliseconds(), performance.now()];
    if (isCounted) this.longest = Math.max(this.longest, Math.min(now[0] - this.#last[0], now[1] - this.#last[1]));
    this.#last = now;
  }

  apart = (call) => {
    this.tick();
    try {
      return call();
    } finally {
      this.tick(false);
    }
  };
}

async function* chunks(bytes) {
  for (let at = 0; at < bytes.length; at += 16_384) yield bytes.subarray(at, at + 16_384);
}

async function walk(input, info, options) {
  for await (const part of new MimeExpander({ ...OPTIONS, ...options }).parts(input, info)) rethrowBug(part);
}

const WAYS = {
  walk: (input, info) => new MimeExpander(OPTIONS).walk(input, rethrowBug, info),
  stream: (input, info) => walk(chunks(input), info),
  eml: (input, info) => walk(input, info, { eml: true }),
  async mail(input, info, { apart }) {
    const expander = new MimeExpander({ ...OPTIONS, signatures: SIGNATURES });
    if (/\.(eml|emlx|msg|tnef)$/.test(info.filename)) await exerciseMail(await expander.mail(input, info), apart);
    else for await (const mail of expander.mails(input, info)) await exerciseMail(mail, apart);
  },
};

process.on('message', async ({ bytes, filename, way }) => {
  const meter = new StallMeter();
  const start = cpuMilliseconds();
  const outcome = await WAYS[way](bytes, { filename }, meter).then(
    () => ({}),
    (error) =>
      error instanceof ExpandError ? { isRefused: isLimit(error) } : { crash: String(error?.stack ?? error) },
  );
  meter.tick();
  clearInterval(meter.timer);
  process.send({ ...outcome, cpu: cpuMilliseconds() - start, stall: meter.longest });
});
