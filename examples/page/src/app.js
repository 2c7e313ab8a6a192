import { onFileChosen } from './choosing.js';
import { Contents } from './contents.js';
import { byId } from './dom.js';
import { save } from './save.js';
import { showPreview } from './views/preview.js';
import { complain, isWorking, say, work } from './views/status.js';
import { Tree } from './views/tree.js';
import { askForPassword, onPassword } from './views/unlock.js';
import { counted, failureWords, summaryOf } from './words.js';

/** `pack` writes no zip of more files or bytes than about these. */
const ZIP_ROOM = { files: 65_000, bytes: 4e9 };

let contents;
let passwords = [];

const tree = new Tree(byId('tree'), {
  onSelect: showPreview,
  onEnter: () => byId('preview').focus(),
  // On a phone, the preview lies below the tree.
  onClick: () => byId('preview').firstChild.scrollIntoView({ block: 'nearest' }),
});

async function open(file) {
  const growing = new Contents(file);
  contents = growing;
  passwords = [];
  document.title = `${file.name} – Mail opener`;
  byId('welcome').hidden = true;
  byId('panes').hidden = byId('actions').hidden = false;
  byId('search').value = byId('no-match').textContent = '';
  askForPassword([]);
  tree.show(growing.root);
  byId('tree').focus({ preventScroll: true });

  const { outcome, error } = await work(`Opening ${file.name}…`, 'list', { file, passwords }, (news) => {
    const wasTyped = growing.root.type;
    growing.add(news);
    tree.refresh();
    if (!wasTyped && growing.root.type && tree.selected === growing.root) showPreview(growing.root);
  });
  if (outcome === 'replaced') return;
  if (error) complain(`${file.name} could not be read to its end. ${failureWords(error)}`);
  say(`${outcome === 'done' ? '' : 'Stopped early, so this list is not complete: '}${summaryOf(growing)}`);
  askForPassword(growing.locked);
  // A container's own fault and its number of items are known only after its files.
  if (!tree.selected.isFile && (tree.selected.flag || !tree.selected.mail)) showPreview(tree.selected);
}

/** Reads the file again with one more password. The tree changes only if that opens something. */
async function unlock(password) {
  const { file, locked } = contents;
  const fresh = new Contents(file);
  const input = { file, passwords: [...passwords, password] };
  const { outcome, error } = await work('Trying the password…', 'list', input, (news) => fresh.add(news));
  if (outcome === 'replaced') return;
  if (error) complain(`The password could not be tried. ${failureWords(error)}`);
  if (outcome !== 'done') return say(summaryOf(contents));

  const opened = locked.find(({ id }) => fresh.get(id)?.flag?.code !== 'PASSWORD');
  if (opened) {
    contents = fresh;
    passwords = input.passwords;
    tree.show(fresh.root, fresh.get(opened.id));
    byId('tree').focus();
  }
  say(`${opened ? 'Unlocked: ' : ''}${summaryOf(contents)}`);
  askForPassword(contents.locked, { wasWrong: !opened });
}

async function downloadAll() {
  if (isWorking()) return;
  const { file, files } = contents;
  const fitsZip = files.length < ZIP_ROOM.files && files.reduce((sum, { size }) => sum + size, 0) < ZIP_ROOM.bytes;
  const format = fitsZip ? 'zip' : 'tar';
  const name = `${file.name.replace(/(?<=.)(\.tar)?\.\w+$/, '')}-files.${format}`;
  const { outcome, result, error } = await work(`Packing ${name}…`, 'pack', { file, passwords, format });
  if (outcome === 'replaced') return;
  if (error) complain(`The files could not be packed. ${failureWords(error)}`);
  if (!result) return say('Nothing was downloaded.');
  save(result, name);
  const missing = files.filter(({ flag, size }) => flag && size === 0).length;
  say(`Downloaded ${name}${missing > 0 ? `, without ${counted(missing, 'file')} that could not be opened` : ''}.`);
}

onFileChosen(open, complain);
onPassword(unlock);
byId('download-all').addEventListener('click', downloadAll);
byId('search').addEventListener('input', ({ target }) => {
  byId('no-match').textContent = tree.search(target.value) ? '' : 'Nothing has that name.';
});
