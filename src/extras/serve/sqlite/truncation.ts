// SQLite reads the missing end of a file as zeros. The offsets here are from https://sqlite.org/fileformat.html.
import { statOf } from "../stat.ts";

const WAL_HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
/** SQLite never writes the page at this offset. */
const LOCK_BYTE = 2 ** 30;

/** Whether pages that the header counts are in neither the file nor its -wal, which may hold them after a crash. */
export function isCutShort(path: string, header: DataView): boolean {
  const pageBytes = header.getUint16(16) === 1 ? 65_536 : header.getUint16(16);
  const pageCount = header.getUint32(28);
  const wholePages = (): number => Math.floor(Deno.statSync(path).size / pageBytes);
  // A journal is left by a crash while the file was created, which SQLite rolls back.
  if (wholePages() >= pageCount || statOf(`${path}-journal`)?.size) return false;

  const logged = pagesInWal(`${path}-wal`, pageBytes).add(LOCK_BYTE / pageBytes + 1);
  // The size is read again, since a server may have finished its checkpoint meanwhile.
  for (let page = wholePages() + 1; page <= pageCount; page++) if (!logged.has(page)) return true;
  return false;
}

/** Whether the -wal lacks frames that its index, the -shm, counts and that have not been copied into the file. */
export function isWalCutShort(path: string): boolean {
  // The index is read again afterwards, since a server may have finished its checkpoint meanwhile.
  const size = (): number => statOf(`${path}-wal`)?.size ?? 0;
  return walBytesNeeded(path) > size() && size() < walBytesNeeded(path);
}

/** The offsets here are from https://sqlite.org/walformat.html. */
function walBytesNeeded(path: string): number {
  if ((statOf(`${path}-shm`)?.size ?? 0) < 100) return 0;
  const { buffer } = Deno.readFileSync(`${path}-shm`);
  const { 4: frames = 0, 24: copied = 0 } = new Uint32Array(buffer, 0, 25);
  const [pageBytes = 0] = new Uint16Array(buffer, 14, 1);
  return frames > copied ? WAL_HEADER_BYTES + frames * (FRAME_HEADER_BYTES + pageBytes) : 0;
}

function pagesInWal(path: string, pageBytes: number): Set<number> {
  const pages = new Set<number>();
  if (!statOf(path)?.size) return pages;
  const wal = new DataView(Deno.readFileSync(path).buffer);
  const frameBytes = FRAME_HEADER_BYTES + pageBytes;
  for (let at = WAL_HEADER_BYTES; at + frameBytes <= wal.byteLength; at += frameBytes) {
    // A frame with another salt is left over from before the last checkpoint.
    if (wal.getBigUint64(at + 8) === wal.getBigUint64(16)) pages.add(wal.getUint32(at));
  }
  return pages;
}
