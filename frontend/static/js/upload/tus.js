// Sends one file by tus 1.0, for as long as it takes the connection to come back.

import { ApiError, apiUrl, csrfToken, send } from "../api.js";

const PIECE_BYTES = 16 * 2 ** 20;
const SILENCE_MS = 60_000;
const TUS = { "Tus-Resumable": "1.0.0" };

const base64 = (text) => btoa(String.fromCharCode(...new TextEncoder().encode(text)));
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const isPassing = ({ status }) => status === 0 || status === 409 || (status >= 500 && status !== 507);

/** The server knows a file again by its fingerprint, so this also resumes, even after a reload. */
async function begin({ file, name, stage, fiber }) {
  const metadata = { stage, filename: name, fingerprint: `modified-${file.lastModified}`, ...(fiber && { fiber }) };
  const encoded = Object.entries(metadata).map(([key, value]) => `${key} ${base64(value)}`);
  const headers = { ...TUS, "Upload-Length": file.size, "Upload-Metadata": encoded.join(",") };
  const upload = await (await send("POST", apiUrl("uploads/"), { headers })).json();
  return { url: apiUrl(`uploads/${upload.id}/`), offset: upload.received_bytes };
}

/** XMLHttpRequest, because fetch reports no progress while it sends. */
function sendPiece(url, offset, piece, onProgress) {
  return new Promise((resolve, reject) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    let watchdog;
    const expectProgress = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => request.abort(), SILENCE_MS);
    };
    request.open("PATCH", url);
    const headers = { ...TUS, "Upload-Offset": offset, "Content-Type": "application/offset+octet-stream" };
    Object.entries({ ...headers, "X-CSRFToken": csrfToken() }).forEach((pair) => request.setRequestHeader(...pair));
    request.upload.onprogress = ({ loaded }) => {
      expectProgress();
      onProgress(offset + loaded);
    };
    request.onloadend = () => {
      clearTimeout(watchdog);
      if (request.status === 204) resolve(Number(request.getResponseHeader("Upload-Offset")));
      else reject(new ApiError(request.status, request.response));
    };
    expectProgress();
    request.send(piece);
  });
}

async function requireReadable(file) {
  // A file that was moved or changed fails just as a dropped connection does, but for good.
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Error("it has changed or can no longer be read. Choose it again.");
  });
}

/** `onProgress` gets the bytes that have left so far; `onWaiting`, whether the server is away. */
export async function uploadFile(item, onProgress, onWaiting) {
  for (let failures = 0; ; failures++) {
    try {
      let { url, offset } = await begin(item);
      onWaiting(false);
      while (offset < item.file.size) {
        offset = await sendPiece(url, offset, item.file.slice(offset, offset + PIECE_BYTES), onProgress);
        failures = 0;
      }
      return;
    } catch (error) {
      if (!(error instanceof ApiError && isPassing(error))) throw error;
      await requireReadable(item.file);
      onWaiting(true);
      await pause(Math.min(500 * 2 ** failures, 10_000));
    }
  }
}
