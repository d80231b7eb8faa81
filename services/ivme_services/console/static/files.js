// Takes files and folders from a drop or a chooser, and uploads them.

import { upload } from "./api.js";
import { t, toast } from "./dom.js";
import { rounded } from "./numbers.js";

const FILES_IN_BUNDLE = 48;
const BUNDLE_BYTES = 16 << 20;
const CLUTTER = /(^|\/)(\.|~\$|(__macosx|thumbs\.db|desktop\.ini)(\/|$))/i;

/** Pass to `take` the pairs of a name and a file that are dropped on a zone or chosen in it. */
export function dropZone(zone, take) {
  const pass = (found) =>
    take(found.filter(([name]) => !CLUTTER.test(name)).sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true })));
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
    const found = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry?.isDirectory ? walk(entry) : [[file.name, file]];
    });
    Promise.all(found).then((lists) => pass(lists.flat())).catch(toast);
  });
  for (const chooser of zone.querySelectorAll("input")) {
    chooser.addEventListener("change", () => {
      const found = [...chooser.files].map((file) => [file.webkitRelativePath || file.name, file]);
      chooser.value = "";
      Promise.resolve(pass(found)).catch(toast);
    });
  }
}

async function walk(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]];
  const [reader, found] = [entry.createReader(), []];
  // A folder is read in batches, until one is empty.
  for (let batch; (batch = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    found.push(...(await Promise.all(batch.map(walk))).flat());
  }
  return found;
}

export function amount(files) {
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  const [size, unit] = bytes < 1e6 ? [bytes / 1e3, "kB"] : [bytes / 1e6, "MB"];
  const count = files.length === 1 ? t("1 file") : t("{count} files", { count: files.length });
  return `${count}, ${rounded(Number(size.toFixed(1)))} ${unit}`;
}

/** Upload many files, the small ones in bundles, and return the references for a job's `path`. */
export async function uploadAll(named, onProgress, signal) {
  const references = [];
  let [bundle, bytes, done] = [[], 0, 0];
  const send = async (body, name, count) => {
    references.push(await upload(body, name, signal));
    onProgress((done += count) / named.length);
  };
  const flush = async () => {
    if (bundle.length) await send(await zipped(bundle), "", bundle.length);
    [bundle, bytes] = [[], 0];
  };
  for (const [name, file] of named) {
    if (file.size > BUNDLE_BYTES || /\.zip$/i.test(name)) {
      await send(file, name, 1);
    } else if (bundle.push([name, file]) >= FILES_IN_BUNDLE || (bytes += file.size) > BUNDLE_BYTES) {
      await flush();
    }
  }
  await flush();
  return references;
}

const CRC = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

function crc32(bytes) {
  let crc = -1;
  for (let place = 0; place < bytes.length; place++) crc = CRC[(crc ^ bytes[place]) & 255] ^ (crc >>> 8);
  return ~crc;
}

const u16 = (value) => [value & 255, (value >>> 8) & 255];
const u32 = (value) => [...u16(value), ...u16(value >>> 16)];

/** Return a zip with no compression, UTF-8 names and a fixed date, so that the same files give the same bytes. */
async function zipped(named) {
  const [members, directory] = [[], []];
  let offset = 0;
  for (const [name, file] of named) {
    const [label, data] = [new TextEncoder().encode(name), new Uint8Array(await file.arrayBuffer())];
    const [version, utf8, stored, date] = [u16(20), u16(0x800), u16(0), u32(0x210000)];
    const facts = [version, utf8, stored, date, u32(crc32(data)), u32(data.length), u32(data.length), u16(label.length), u16(0)].flat();
    const head = Uint8Array.of(...u32(0x04034b50), ...facts, ...label);
    members.push(head, data);
    directory.push(Uint8Array.of(...u32(0x02014b50), ...version, ...facts, ...Array(10).fill(0), ...u32(offset), ...label));
    offset += head.length + data.length;
  }
  const size = directory.reduce((sum, entry) => sum + entry.length, 0);
  const end = [u32(0x06054b50), u32(0), u16(named.length), u16(named.length), u32(size), u32(offset), u16(0)].flat();
  return new Blob([...members, ...directory, Uint8Array.from(end)]);
}
