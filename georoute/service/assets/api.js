// Requests to the server, with its token. A failure is a `Refusal`, whose message is fit to show.

import {copyOf, keepCopy} from "./copies.js";
import {$} from "./dom.js";
import {inPageWords} from "./wording.js";

export class Refusal extends Error {
  constructor(message, status) {
    super(inPageWords(message));
    this.status = status;
  }
}

export const server = {};  // what /api/server says

const TOKEN_KEY = "georoute-token";
let token = "", asking = null;
try {
  token = sessionStorage.getItem(TOKEN_KEY) ?? "";
} catch { /* the token then lasts until a reload */ }

function setToken(text) {
  token = text;
  try {
    sessionStorage.setItem(TOKEN_KEY, text);
  } catch { /* as above */ }
}

// A link may carry the token after #, which a browser never sends. It is taken out of the address bar and the history.
if (location.hash.startsWith("#token=")) {
  setToken(new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token").replace(/[^ -~]/g, "?"));
  history.replaceState(null, "", location.pathname);
}

function askForToken() {
  return asking ??= new Promise(resolve => {
    $("token-why").textContent = token ? "That token is not the server's. Try again." : "Whoever started the server has it.";
    $("token-text").value = "";
    $("token").onclose = () => {
      setToken($("token-text").value.trim().replace(/[^ -~]/g, "?"));
      asking = null;
      resolve();
    };
    $("token").showModal();
  });
}

// `body` is sent as it is if it is a file, and otherwise as JSON.
export async function send(method, path, body, type = "application/json") {
  const headers = {...(token && {Authorization: `Bearer ${token}`}), ...(body && {"Content-Type": type})};
  const reply = await fetch(`api/${path}`, {method, headers, body: body instanceof Blob ? body : JSON.stringify(body)}).catch(() => {
    throw new Refusal("The server does not answer. Your work is kept: try again once georoute serve is running.", 0);
  });
  if (reply.status === 401) return askForToken().then(() => send(method, path, body, type));
  if (reply.ok) return reply;
  const said = await reply.json().catch(() => ({}));
  throw new Refusal(said.error ?? `The server could not do that (status ${reply.status}).`, reply.status);
}

export const get = async path => (await send("GET", path)).json();
export const post = async (path, body = {}) => (await send("POST", path, body)).json();

// A server closes the connection on a body that is too large, which would read as if it were down.
export function checkSize(file) {
  const most = server.limits.body_bytes, megabytes = bytes => `${+(bytes / 1e6).toFixed(1)} MB`;
  if (file.size > most) throw new Refusal(`${file.name} has ${megabytes(file.size)}, and this server takes at most ${megabytes(most)}.`, 413);
}

const sendFile = async (blob, name) => (await send("POST", `files?name=${encodeURIComponent(name)}`, blob, "application/octet-stream")).json();

export async function upload(file) {
  checkSize(file);
  const blob = new Blob([await file.arrayBuffer()]), {id} = await sendFile(blob, file.name);  // the file on disk may change
  await keepCopy(id, blob);
  return {file: id, name: file.name};
}

// Makes a request that names uploads. If the server no longer has them, they are sent again.
export async function withUploads(uploads, request) {
  try {
    return await request();
  } catch (error) {
    const copies = error.status === 404 ? await Promise.all(uploads.map(({file}) => copyOf(file))) : [];
    if (!copies.some(Boolean)) throw error;
    await Promise.all(copies.map((blob, index) => blob && sendFile(blob, uploads[index].name)));
    return request();
  }
}
