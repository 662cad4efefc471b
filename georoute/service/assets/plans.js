// The plan on show, and its history for undo and redo.

import {Refusal, checkSize, get, post, send, upload, withUploads} from "./api.js";
import {copyOf, dropCopy, keepCopy} from "./copies.js";
import {say} from "./messages.js";
import {emit, save, showTab, state} from "./state.js";

const MOST_STEPS = 100;  // as many as the server keeps
const COPY_AFTER_MS = 1500, COPY_MS_PER_STOP = 4;  // a large plan's copy would hold up the next edit
let copyTimer;

export let plan = null;  // the server's view of it, unpacked
export const entry = () => state.history[state.at];
export const routeOf = vehicle => plan.routes.find(route => route.vehicle === vehicle);
export const colourOf = vehicle => ROUTE_COLOURS[state.vehicles.indexOf(vehicle) % ROUTE_COLOURS.length];

// Routes that the plan on show has too are not sent again, and stay the same objects, so they need not be laid out again.
export const viewQuery = () => `view=true${plan ? `&since=${plan.id}` : ""}`;

// A plan that `isNew` does not come from the one on show.
function show({id, view}, isNew = false) {
  view.routes = view.routes.map(route => (route.unchanged ? routeOf(route.vehicle) : route));
  const names = [...view.routes, ...view.fleet].map(({vehicle}) => vehicle);
  save({vehicles: [...new Set([...state.vehicles, ...names])]});
  plan = unpackPlan({box: plan?.box, hasMap: plan?.hasMap, ...view, id}, route => state.vehicles.indexOf(route.vehicle));
  for (const stop of plan.unassigned) if (stop.reason === "address") stop.detail = stop.lookup?.doubt || stop.detail;  // the card offers the rest
  plan.vehicles = state.vehicles.filter(name => names.includes(name));
  plan.locked = {stops: new Set(view.locks.stops), vehicles: new Set(view.locks.vehicles)};
  plan.vehicleOf = new Map(plan.routes.flatMap(route => route.stops.map(stop => [stop.id, route.vehicle])));
  plan.broken = Map.groupBy(plan.violations.filter(each => each.id), each => each.id);
  emit("plan", isNew);
  clearTimeout(copyTimer);
  copyTimer = setTimeout(() => keepPlan(id).catch(() => {}), COPY_AFTER_MS + COPY_MS_PER_STOP * plan.byId.size);  // if the server is down, the next action says so
}

async function keepPlan(id) {
  const old = state.copy;
  if (old === id || !await keepCopy(id, await (await send("GET", `plans/${id}/plan.json`)).blob())) return;
  if (!state.history.some(each => each.id === id)) return dropCopy(id);  // the day was closed meanwhile
  save({copy: id});
  if (old) await dropCopy(old);
}

// `step` is its entry in the history.
export function addPlan(status, step) {
  const from = step.isNew ? {} : {name: entry().name, file: entry().file, matrix: entry().matrix};
  const history = [...state.history.slice(0, state.at + 1), {...from, ...step, id: status.id}].slice(-MOST_STEPS);
  save({history, at: history.length - 1, ...(step.isNew && {vehicles: []})});
  show(status, step.isNew);
}

const sendPlan = (content, matrix) => withUploads(matrix ? [matrix] : [], () => post(`saved-plans?view=true${matrix ? `&matrix=${matrix.file}` : ""}`, content));

// Opens the browser's copy in place of a plan that the server no longer has.
async function reopen() {
  const copy = state.copy && await copyOf(state.copy), wasLatest = state.copy === entry().id;
  if (!copy) {
    closePlan();
    showTab(state.sheet ? "fleet" : "welcome");
    throw new Refusal("The server no longer has this plan, and the browser has no copy of it. Plan the day again.");
  }
  const step = state.history.find(({id}) => id === state.copy) ?? entry(), status = await sendPlan(copy, step.matrix);
  save({history: [{...step, id: status.id}], at: 0});
  show(status);
  if (!wasLatest) throw new Refusal("The server no longer had this plan, so the browser's copy was opened. It lacks your last change.");
}

// Makes a request about the plan on show, and makes it again if the server had to be given the plan first.
export async function withPlan(request) {
  try {
    return await request(entry().id);
  } catch (error) {
    if (error.status !== 404) throw error;
    await reopen();
    return request(entry().id);
  }
}

export async function restorePlan() {
  show(await withPlan(id => get(`plans/${id}?view=true`)), true);
}

export async function openSavedPlan(file) {
  checkSize(file);
  addPlan(await sendPlan(file), {label: `Opened ${file.name}`, name: file.name, isNew: true});
  showTab("routes");
  say(`Opened ${file.name}: ${counted(plan.summary.routes, "route")} with ${counted(plan.summary.served, "stop")}.`);
}

// A plan.json does not hold the matrix that it was made with, and an edit needs it.
export async function openMatrix(file) {
  const matrix = await upload(file), content = await (await withPlan(id => send("GET", `plans/${id}/plan.json`))).blob();
  addPlan(await sendPlan(content, matrix), {label: `Added ${file.name}`, matrix});
}

export function closePlan() {
  clearTimeout(copyTimer);
  plan = null;
  save({history: [], at: -1, copy: null});
  emit("closed");
}

// One step back for -1, and forward for 1.
export async function travel(direction) {
  const at = state.at + direction, step = state.history[Math.max(at, state.at)];
  if (!plan || !state.history[at]) return;
  const status = await get(`plans/${state.history[at].id}?${step.isNew ? "view=true" : viewQuery()}`).catch(error => {
    throw error.status === 404 ? new Refusal("The server no longer has that version of the plan.") : error;
  });
  save({at, ...(step.isNew && {vehicles: []})});
  if (step.pin) emit("pin", {...step.pin, position: direction < 0 ? step.pin.before : step.pin.position});
  show(status, step.isNew);
  showTab("routes");
  say(`${direction < 0 ? "Undone" : "Redone"}: ${step.label}.`);
}
