import type { ByteReader } from '../../../io/byte-reader.js';
import { isPadding } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Work } from '../../../io/work.js';
import { type Length, LONGEST_HEADER, PACKET, parseHeader, parseLength, WHAT } from './header.js';

/** Packets from this one up may be ignored by a reader that does not know them (RFC 9580, section 4.3). */
const FIRST_NOT_CRITICAL = 40;
export const SIGNATURES = [PACKET.signature, PACKET.onePassSignature];
const PIECE_WORK = 8;

export interface Packet {
  tag: number;
  /** Whether a signature was announced right before it. */
  isSigned: boolean;
  /** It must be read to its end before the next packet is asked for. */
  body: AsyncGenerator<Buffer>;
}

/** Whether a packet has no bearing on the content. */
export function isSkipped(tag: number): boolean {
  return SIGNATURES.includes(tag) || tag === PACKET.marker || tag === PACKET.padding || tag >= FIRST_NOT_CRITICAL;
}

async function* bodyOf(reader: ByteReader, first: Length, work: Work): AsyncGenerator<Buffer> {
  for (let piece: Length | undefined = first; ; ) {
    if (!piece) throw truncated(WHAT);
    work.spend(PIECE_WORK, 'reading OpenPGP packets');
    if (overdue()) await breathe();
    reader.drop(piece.end);
    const end = reader.position + piece.length;
    yield* reader.stream(piece.length);
    if (reader.position < end && Number.isFinite(end)) throw truncated(WHAT);
    if (!piece.isPartial) return;
    await reader.fill(LONGEST_HEADER);
    piece = parseLength(reader.buffer, 0);
  }
}

export async function skip({ body }: Packet): Promise<void> {
  for await (const _ of body);
}

/** The next packet that matters. Signatures, markers and padding are passed over, and so are blanks at the very end. */
export async function nextPacket(reader: ByteReader, work: Work): Promise<Packet | undefined> {
  for (let isSigned = false; ; ) {
    await reader.fill(LONGEST_HEADER);
    const header = parseHeader(reader.buffer, 0);
    if (!header) {
      if (reader.buffer[0] & 0x80) throw truncated(WHAT);
      if (!(await reader.skipWhile(isPadding))) return undefined;
      throw damaged(`unknown bytes lie in or after ${WHAT}`);
    }
    const packet = { tag: header.tag, isSigned, body: bodyOf(reader, header, work) };
    if (!isSkipped(packet.tag)) return packet;
    isSigned ||= SIGNATURES.includes(packet.tag);
    await skip(packet);
  }
}

export async function expectEnd(reader: ByteReader, work: Work): Promise<void> {
  if (await nextPacket(reader, work)) throw damaged(`more packets follow the content of ${WHAT}`);
}
