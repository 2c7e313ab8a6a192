import type { Config, DecryptedSessionKey, SessionKey } from 'openpgp';
import { ByteReader } from '../../../io/byte-reader.js';
import { asBuffer } from '../../../io/bytes.js';
import { enforce, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { ignore } from '../../../io/quiet.js';
import type { Context } from '../../context.js';
import { FailedCheck } from '../locked.js';
import { PACKET, WHAT } from './header.js';
import { isSkipped, type Packet, SIGNATURES } from './packets.js';
import { LENIENT, loadPeer } from './peer.js';

const PIECE_EXPONENT = 16;
/** The first byte of the length of a piece, and of the last one (RFC 9580, section 4.2.1). */
const PARTIAL_LENGTH = 224;
const FULL_LENGTH = 255;
/** A wrong key gives no content at all, and the library would gather the whole input before it said so. */
const MOST_READ_AHEAD = 4 * MIB;
/** The library reads the packets and pieces inside the ciphertext, and is slower at it than we are. */
const INNER_PIECE_WORK = 30;
const BYTES_PER_UNIT = 10;

interface CollectingConfig extends Config {
  collect(tag: number, body: ReadableStream<Uint8Array>): Promise<void>;
}

/** These stand in for the library's classes of packet, so that decompression waits for the check and obeys our limits. */
const COLLECTORS = Array.from(
  { length: 63 },
  (_, index) =>
    class Collector {
      static readonly tag = index + 1;
      read(body: ReadableStream<Uint8Array>, config: CollectingConfig): Promise<void> {
        return config.collect(Collector.tag, body);
      }
    },
) as unknown as Config['additionalAllowedPackets'];

async function* chunksOf<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
  } finally {
    reader.cancel().catch(ignore);
  }
}

/** A piece of a packet's body with its length. Only the last is short. */
function framed(piece: Buffer): Uint8Array {
  const isLast = piece.length < 2 ** PIECE_EXPONENT;
  const length = isLast ? [FULL_LENGTH, 0, 0, piece.length >> 8, piece.length] : [PARTIAL_LENGTH + PIECE_EXPONENT];
  return new Uint8Array(Buffer.concat([Buffer.from(length), piece]));
}

/**
 * Of the one packet of content in some ciphertext: a byte for its tag, one for whether it is signed, and then its body.
 * They must be held back until they have ended without a `FailedCheck`.
 */
export async function* decipher(packet: Packet, key: DecryptedSessionKey, context: Context): AsyncGenerator<Buffer> {
  const peer = await loadPeer();
  const reader = new ByteReader(packet.body);
  const kept: { tag: number; body: ReadableStream<Uint8Array> }[] = [];
  let isSigned = false;
  let isStopped = false;
  let isChunked: boolean | undefined;
  /** What the library has been given and has not given back. */
  let pending = 0;
  /** An error of ours, which the library would pass on as one of its own. */
  let failure: { error: unknown } | undefined;
  function fail(error: unknown): never {
    failure = { error };
    throw error;
  }
  async function spend(units: number): Promise<void> {
    context.work.spend(units, 'decrypting OpenPGP packets');
    if (overdue()) await breathe();
  }
  /** The library gets pieces of one size, whatever the sender chose. */
  async function feed(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    const piece = await reader.read(2 ** PIECE_EXPONENT);
    // Authenticated chunks are as large as the sender likes, and are held whole.
    isChunked ??= packet.tag === PACKET.aead || piece[0] > 1;
    pending += piece.length;
    await spend(piece.length / BYTES_PER_UNIT);
    if (isChunked) enforce(context.limits, 'maxPartBytes', pending, 'a chunk of an OpenPGP message');
    if (isStopped || (!isChunked && pending > MOST_READ_AHEAD)) throw new FailedCheck(WHAT);
    controller.enqueue(framed(piece));
    if (piece.length < 2 ** PIECE_EXPONENT) controller.close();
  }
  const binaryMessage = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(Uint8Array.of(0xc0 | packet.tag)),
    pull: (controller) => feed(controller).catch(fail),
  });
  const config: CollectingConfig = {
    ...peer.config,
    ...LENIENT,
    allowUnauthenticatedMessages: false,
    allowUnauthenticatedStream: true,
    enforceGrammar: false,
    additionalAllowedPackets: COLLECTORS,
    collect(tag, body) {
      isSigned ||= SIGNATURES.includes(tag);
      if (!isSkipped(tag)) kept.push({ tag, body });
      return spend(INNER_PIECE_WORK).catch(fail);
    },
  };
  try {
    const message = await peer.readMessage({ binaryMessage, config: { ...config, additionalAllowedPackets: [] } });
    const { packets } = await message.decrypt(undefined, undefined, [key as SessionKey], undefined, config);
    yield Buffer.of(kept[0].tag, Number(isSigned));
    for await (const chunk of chunksOf(kept[0].body)) {
      pending -= chunk.length;
      await spend(INNER_PIECE_WORK).catch(fail);
      yield asBuffer(chunk);
    }
    // The check is made where the packets end.
    for await (const _ of chunksOf((packets as unknown as { stream: ReadableStream }).stream));
    if (kept.length > 1 || failure) throw new FailedCheck(WHAT);
  } catch {
    throw failure ? failure.error : new FailedCheck(WHAT);
  } finally {
    isStopped = true;
  }
}
