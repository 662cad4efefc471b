// Starts the page, picks up the work from before a reload, and works the bar and the tabs.

import {get, server} from "./api.js";
import "./card.js";
import "./columns.js";
import {dropCopies} from "./copies.js";
import {$} from "./dom.js";
import {offerDownloads} from "./downloads.js";
import {openVehicles} from "./fleet-form.js";
import {finishJob} from "./jobs.js";
import "./keys.js";
import "./lanes.js";
import {complain, hideMessage, inTurn, say} from "./messages.js";
import "./places.js";
import {closePlan, entry, openMatrix, openSavedPlan, plan, restorePlan, travel} from "./plans.js";
import {openDemo, openRegister, openStops, restoreSheet, review} from "./sheet.js";
import {emit, emptyDay, on, save, showTab, state} from "./state.js";
import "./table.js";
import "./totals.js";

const all = selector => [...document.querySelectorAll(selector)];
const tabs = all("[role=tab]");
const filesInUse = () => [state.copy, entry()?.matrix?.file, state.sheet?.file, state.corrections.register?.file, ...Object.values(state.fleets).map(({table}) => table?.file)];

function renderFrame() {
  const isOn = {stops: review, fleet: review, routes: plan}, isPlan = state.tab === "routes" && plan;
  $("app").dataset.tab = state.tab;
  $("app").classList.toggle("has-plan", Boolean(plan));
  for (const tab of tabs) {
    const isChosen = tab.dataset.tab === state.tab;
    Object.assign(tab, {disabled: !isOn[tab.dataset.tab], ariaSelected: isChosen, tabIndex: isChosen ? 0 : -1});
  }
  const name = isPlan ? joined(entry().name, longDate(plan.summary.depart)) : state.sheet?.name ?? "";
  $("day-name").textContent = name;
  document.title = joined(name, "georoute");
  for (const [id, step] of [["undo", state.at > 0 && entry()], ["redo", state.history[state.at + 1]]]) {
    Object.assign($(id), {disabled: !step, title: step ? `${$(id).textContent}: ${step.label}` : ""});
  }
}

const focusTab = () => tabs.find(tab => tab.dataset.tab === state.tab)?.focus();

const open = (opener, file) => inTurn(async () => {
  const {sheet, history} = state, reading = `Reading ${file?.name ?? "the demo's day"}…`;
  say(reading, {stays: true});
  await opener(file);
  if ($("message").textContent === reading) hideMessage();
  if (state.sheet?.file !== sheet?.file || state.history !== history) focusTab();
});

// A .json file may be a plan, or stops as GeoJSON.
async function openAny(file) {
  const isPlan = /\.json$/i.test(file.name) && !/"type"\s*:\s*"FeatureCollection"/.test(await file.slice(0, 2000).text()) && /"routes"\s*:/.test(await file.text());
  return isPlan ? openSavedPlan(file) : openStops(file);
}

for (const [kind, opener] of Object.entries({stops: openAny, plan: openSavedPlan, matrix: openMatrix, register: openRegister, vehicles: openVehicles})) {
  $(`${kind}-file`).onchange = ({target}) => target.files.length && open(opener, target.files[0]).then(() => (target.value = ""));
}
all("[data-choose]").forEach(node => (node.onclick = () => $(`${node.dataset.choose}-file`).click()));
all("[data-demo]").forEach(node => (node.onclick = () => open(openDemo)));
all("[data-close]").forEach(node => (node.onclick = () => node.closest("dialog").close()));
all(".menu").forEach(menu => menu.addEventListener("click", ({target}) => target.closest("button") && menu.hidePopover()));

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, event => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    $("app").classList.toggle("file-over", type === "dragover");
    const [file] = type === "drop" ? event.dataTransfer.files : [];
    if (file && !document.querySelector("dialog[open]")) open(openAny, file);
  });
}

tabs.forEach(tab => (tab.onclick = () => showTab(tab.dataset.tab)));
$("tabs").onkeydown = ({key, target}) => {
  const usable = tabs.filter(tab => !tab.disabled), step = {ArrowLeft: -1, ArrowRight: 1}[key];
  if (!step) return;
  usable.at((usable.indexOf(target) + step) % usable.length).click();
  focusTab();
};
$("show-timeline").onclick = () => ($("show-timeline").ariaPressed = $("workspace").classList.toggle("with-timeline"));
$("undo").onclick = () => inTurn(() => travel(-1));
$("redo").onclick = () => inTurn(() => travel(1));
$("help").onclick = () => $("keys").showModal();
$("clear").onclick = () => $("confirm-clear").showModal();
$("confirm-clear").firstElementChild.onsubmit = () => void inTurn(async () => {
  closePlan();
  save(emptyDay());
  emit("cleared");
  showTab("welcome");
  hideMessage();
  await dropCopies(filesInUse(), 0);
});

on("tab plan review closed", renderFrame);
on("unsaved", () => $("message").hidden && say("This browser stores nothing for the page, so a reload would lose your work. Download plan.json to keep it."));

// A part that cannot be restored does not keep the others from it.
inTurn(async () => {
  Object.assign(server, await get("server"));
  const {roads, traffic, uploads, version} = server;
  $("stops-file").accept = $("register-file").accept = $("vehicles-file").accept = uploads.join(",");
  $("server-facts").textContent = joined(`Roads: ${roads ?? "downloaded around your stops"}`, `Traffic: ${traffic}`, `georoute ${version}`);
  offerDownloads();
  if (state.history.length) await restorePlan().catch(complain);
  if (state.sheet) await restoreSheet().catch(complain);
  const usable = [plan && "routes", review && "stops", review && "fleet"].filter(Boolean);
  showTab(usable.includes(state.tab) ? state.tab : usable[0] ?? "welcome");
  dropCopies(filesInUse());
  if (state.job) await finishJob(state.job);
});
