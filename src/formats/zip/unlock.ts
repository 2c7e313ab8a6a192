import { spellings } from '../../codecs/text/password-spellings.js';
import { faultOf } from '../../io/expand-error.js';
import { MIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Context } from '../entry.js';
import { Keyring } from '../keyring.js';
import { type Decrypt, tryPassword } from './decrypt.js';
import type { Member } from './records.js';
import { needsPeer, STORED } from './unpack.js';

/** No decompressor gets this far into the noise that a wrong password makes. */
const CONVINCING_BYTES = 16 * MIB;
/** AES derives a key in 1,000 rounds. */
const GUESS_WORK = { aes: 1500, zipCrypto: 5 };

/** Finds the password for each locked member of one zip. */
export class Unlocker {
  readonly #context: Context;
  readonly #keyring: Keyring<Buffer>;

  constructor(context: Context) {
    this.#context = context;
    this.#keyring = new Keyring(context, spellings);
  }

  /**
   * One wrong password in 256 passes ZipCrypto's check, so a password counts only once it has opened a member.
   * @param open reads the member through a decryption
   */
  async unlock(
    member: Member,
    header: Buffer,
    open: (decrypt: Decrypt) => AsyncIterable<Buffer>,
  ): Promise<Decrypt | undefined> {
    const passwords = await this.#keyring.candidates();
    const { proven } = this.#keyring;
    let likeliest: Decrypt | undefined;
    for (const password of passwords) {
      if (overdue()) await breathe();
      this.#keyring.guess(member.aes ? GUESS_WORK.aes : GUESS_WORK.zipCrypto);
      const decrypt = tryPassword(member, header, password);
      if (!decrypt) continue;
      const isKnown = password === proven && (member.aes || passwords.length === 1);
      const outcome = isKnown ? 'sound' : await this.#rehearse(member, open(decrypt));
      if (outcome === 'sound') {
        this.#keyring.prove(password);
        return decrypt;
      }
      // With this much in its favour, the password is right and the member is at fault.
      if (member.aes || password === proven || outcome === 'cut') likeliest ??= decrypt;
    }
    return likeliest;
  }

  async #rehearse(member: Member, content: AsyncIterable<Buffer>): Promise<'sound' | 'cut' | 'failed'> {
    let bytes = 0;
    try {
      for await (const chunk of content) {
        bytes += chunk.length;
        if (bytes > CONVINCING_BYTES && member.method !== STORED) break;
      }
      return 'sound';
    } catch (error) {
      const { code } = faultOf(error);
      if (code === 'UNSUPPORTED' && needsPeer(member)) throw error;
      this.#context.count({ bytes });
      return code === 'TRUNCATED' ? 'cut' : 'failed';
    }
  }
}
