// What the user has done, which outlives a reload, and the events by which the page's parts follow it.

const KEY = "georoute-1";
const listeners = {};

export const on = (names, listener) => names.split(" ").forEach(name => (listeners[name] ??= []).push(listener));
export const emit = (name, detail) => listeners[name]?.forEach(listener => listener(detail));

export const emptyDay = () => ({
  tab: "welcome",
  sheet: null,  // {file, name, demo, layer, crs, columns, positions, accept, register, date}
  history: [],  // of {id, label, name, file}: the server's plans never change, so undoing is going back to one
  at: -1,
  job: null,  // the entry of the history that is being planned
  copy: null,  // the id of the plan whose plan.json the browser holds
  vehicles: [],  // their names, in the order of their rows and colours
});

// A tab keeps to its own day. A new tab starts from the day that was last worked on.
function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY));
  } catch {
    return null;
  }
}

// The fleets and the corrected columns are kept from one day to the next.
export const state = {...emptyDay(), fleets: {}, corrections: {headers: null}, ...stored()};

export function save(changes) {
  const text = JSON.stringify(Object.assign(state, changes));
  try {
    sessionStorage.setItem(KEY, text);
    localStorage.setItem(KEY, text);
  } catch {
    emit("unsaved");
  }
}

export function showTab(tab) {
  save({tab});
  emit("tab");
}
