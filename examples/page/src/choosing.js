import { byId } from './dom.js';
import sample from './sample.eml';

/** Calls `open` with each file that is picked or dropped, or with the sample. */
export function onFileChosen(open, complain) {
  const picker = byId('picker');
  const showDropping = (isDropping) => document.body.classList.toggle('dropping', isDropping);

  for (const id of ['choose', 'choose-another']) byId(id).addEventListener('click', () => picker.click());
  picker.addEventListener('change', () => {
    if (picker.files.length > 0) open(picker.files[0]);
    picker.value = '';
  });

  byId('sample').addEventListener('click', () => open(new File([sample], 'sample.eml')));

  document.addEventListener('dragover', (event) => {
    event.preventDefault();
    showDropping(event.dataTransfer.types.includes('Files'));
  });
  document.addEventListener('dragleave', ({ relatedTarget }) => relatedTarget || showDropping(false));
  document.addEventListener('drop', (event) => {
    event.preventDefault();
    showDropping(false);
    const { files } = event.dataTransfer;
    if (files.length === 1) open(files[0]);
    else if (files.length > 1) complain('Drop one file at a time.');
    else complain('That was not a file. Save the mail from your mail program first, and drop the saved file.');
  });
}
