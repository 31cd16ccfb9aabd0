// The files in a drop or a file dialog, each as {file, name}, with its folders in the name.

const NOTES = /\.(toml|csv|tsv|txt|md|json|xlsx?|pdf|docx?|png|jpe?g|log|ini|tdms_index)$/i;
const SYSTEM = /(^|\/)(\.|__MACOSX\/|Thumbs\.db$)/i;

/** People keep tables and notes beside their recordings, and systems add hidden files. */
export const isRecording = ({ name }) => !NOTES.test(name) && !SYSTEM.test(name);

export function chosenFiles(input) {
  return [...input.files].map((file) => ({ file, name: file.webkitRelativePath || file.name }));
}

export async function droppedFiles({ items }) {
  // The items are readable only until the first await.
  const tops = [...items].filter(({ kind }) => kind === "file").map((item) => item.webkitGetAsEntry() ?? item.getAsFile());
  return (await Promise.all(tops.map(filesUnder))).flat();
}

async function filesUnder(entry) {
  if (entry instanceof File) return [{ file: entry, name: entry.name }];
  if (entry.isFile) return [{ file: await new Promise((...then) => entry.file(...then)), name: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const nextBatch = () => new Promise((...then) => reader.readEntries(...then));
  const children = [];
  // A folder is listed a hundred entries at a time.
  for (let batch = await nextBatch(); batch.length; batch = await nextBatch()) children.push(...batch);
  return (await Promise.all(children.map(filesUnder))).flat();
}
