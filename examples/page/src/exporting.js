import { blobOf } from './contents.js';
import { save } from './save.js';
import { complain, say, work } from './views/status.js';
import { counted, failureWords, flagWords } from './words.js';

/** `pack` writes no zip of more files or bytes than about these. */
const ZIP_ROOM = { files: 65_000, bytes: 4e9 };
/** Base64 and a second form of the body make a converted mail larger than its store holds it. */
const EML_GROWTH = 2;

const fileOf = (node) => new File([blobOf(node)], node.filename);
const countIn = ({ children, mail }) => (mail ? 1 : children.reduce((count, child) => count + countIn(child), 0));

/** The job's result, or `undefined` once the person has been told why there is none. */
async function resultOf(label, job, input) {
  const { outcome, result, error } = await work(label, job, input);
  if (error) complain(`It could not be saved. ${failureWords(error)}`);
  if (!result && outcome !== 'replaced') say('Nothing was downloaded.');
  return result;
}

async function saveArchive(job, { file, passwords, files, bytes }, ending, remark = '') {
  const format = files < ZIP_ROOM.files && bytes < ZIP_ROOM.bytes ? 'zip' : 'tar';
  const name = `${file.name.replace(/(?<=.)(\.tar)?\.\w+$/, '')}-${ending}.${format}`;
  const archive = await resultOf(`Packing ${name}…`, job, { file, passwords, format });
  if (!archive) return;
  save(archive, name);
  say(`Downloaded ${name}${remark}.`);
}

export function saveFiles({ file, files }, passwords) {
  const missing = files.filter(({ flag, size }) => flag && size === 0).length;
  if (missing === files.length) return complain('There is no file in it that could be downloaded.');
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  const remark = missing > 0 ? `, without ${counted(missing, 'file')} that could not be opened` : '';
  return saveArchive('pack', { file, passwords, files: files.length, bytes }, 'files', remark);
}

export function saveMails(mailbox, passwords) {
  const input = { file: fileOf(mailbox), passwords, files: countIn(mailbox), bytes: mailbox.size * EML_GROWTH };
  return saveArchive('packMails', input, 'mails');
}

export async function saveAsEml(mail) {
  const eml = await resultOf(`Converting ${mail.filename}…`, 'convert', { file: fileOf(mail) });
  if (!eml) return;
  save(eml.blob, eml.filename);
  say(`Downloaded ${eml.filename}. ${eml.flag ? flagWords(eml.flag, 'Some of it').explanation : ''}`.trim());
}
