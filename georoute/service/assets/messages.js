// One line that says what has happened, on the screen and to screen readers.

import {Refusal} from "./api.js";
import {$, fill, make} from "./dom.js";

const SHOWN_MS = 12000;
let timer;

// A new node each time, so that the same words are spoken again.
export const announce = (text, region = "spoken") => fill($(region), element("p", "", text));

export function hideMessage() {
  $("message").hidden = true;
}

// `parts` are [text, class name]. An error stays until it is closed or replaced.
export function say(text, {parts = [], button, isError = false, stays = isError} = {}) {
  const close = make("button", "quiet icon-close", {ariaLabel: "Close this message", onclick: hideMessage});
  fill($("message"), element("p", "", element("span", "", text), ...parts.map(([part, className]) => element("b", className, part))), button, close);
  Object.assign($("message"), {hidden: false, className: isError ? "error" : ""});
  announce([text, parts.map(([part]) => part).join(", ")].join(" "), isError ? "alerted" : "spoken");
  clearTimeout(timer);
  if (!stays) timer = setTimeout(() => $("message").matches(":hover, :focus-within") || hideMessage(), SHOWN_MS);
}

export function complain(error) {
  if (!(error instanceof Refusal)) console.error(error);
  say(error instanceof Refusal ? error.message : `Something went wrong in the page: ${error.message}. Reload it; your work is kept.`, {isError: true});
}

let queue = Promise.resolve(), waiting = 0;

// Runs tasks one after another, so that each of several quick edits starts from the result of the last.
export function inTurn(task) {
  $("app").classList.toggle("busy", ++waiting > 0);
  return queue = queue.then(task).catch(complain).finally(() => $("app").classList.toggle("busy", --waiting > 0));
}
