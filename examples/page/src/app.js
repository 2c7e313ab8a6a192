import { onFileChosen } from './choosing.js';
import { Contents } from './contents.js';
import { byId } from './dom.js';
import { saveAsEml, saveFiles, saveMails } from './exporting.js';
import { save } from './save.js';
import { showPreview } from './views/preview.js';
import { complain, isWorking, say, work } from './views/status.js';
import { Tree } from './views/tree.js';
import { askForPassword, insistOnPassword, onPassword } from './views/unlock.js';
import { failureWords, summaryOf } from './words.js';

let contents;
let passwords = [];

const show = (node) =>
  showPreview(node, {
    passwords: () => passwords,
    saveAsEml,
    saveMails: (mailbox) => saveMails(mailbox, passwords),
    openAttachment,
  });

const tree = new Tree(byId('tree'), {
  onSelect: show,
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
    if (!wasTyped && growing.root.type && tree.selected === growing.root) show(growing.root);
  });
  if (outcome === 'replaced') return;
  if (error) complain(`${file.name} could not be read to its end. ${failureWords(error)}`);
  say(`${outcome === 'done' ? '' : 'Stopped early, so this list is not complete: '}${summaryOf(growing)}`);
  askForPassword(growing.locked);
  // A container's own fault and its number of items are known only after its files.
  if (!tree.selected.isFile && (tree.selected.flag || !tree.selected.mail)) show(tree.selected);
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

/** Shows it in the tree, where it can be looked into. One that the tree does not have is saved. */
function openAttachment(mail, { id, filename, blob }) {
  const node = contents.get(mail.parent ? `${mail.id}.${id}` : id);
  if (node?.filename !== filename) return save(blob, filename);
  tree.reveal(node);
  byId('preview').focus();
}

function downloadAll() {
  if (isWorking()) return;
  if (contents.locked.length === 0) return saveFiles(contents, passwords);
  insistOnPassword(contents.files.some(({ flag, role }) => !flag && role !== 'sidecar'));
}

onFileChosen(open, complain);
onPassword(unlock);
byId('download-all').addEventListener('click', downloadAll);
byId('download-rest').addEventListener('click', () => isWorking() || saveFiles(contents, passwords));
window.addEventListener('beforeunload', (event) => contents && event.preventDefault());
byId('search').addEventListener('input', ({ target }) => {
  byId('no-match').textContent = tree.search(target.value) ? '' : 'Nothing was found.';
});
