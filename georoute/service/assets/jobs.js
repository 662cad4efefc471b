// Follows a search on the server, with its progress, until it ends or is stopped.

import {Refusal, get, post, send} from "./api.js";
import {sayChange} from "./changes.js";
import {$, sentence} from "./dom.js";
import {complain, hideMessage, say} from "./messages.js";
import {addPlan, plan} from "./plans.js";
import {save, showTab, state} from "./state.js";

function showProgress({state: phase, stage, progress, elapsed_s: elapsed}) {
  const text = phase === "waiting" ? "Waiting for other plans to finish" : sentence(stage || "starting");
  if ($("job-stage").textContent !== text) $("job-stage").textContent = text;
  if (progress) $("job-progress").value = progress.fraction;
  else $("job-progress").removeAttribute("value");
  const best = Number.isFinite(progress?.cost) && `best cost so far ${cost(Math.round(progress.cost))}`;
  $("job-best").textContent = joined(`${Math.round(elapsed ?? 0)} s`, best, best && progress.unserved && `${counted(progress.unserved, "stop")} left out`);
}

// Gives the last status, or null if the user cancels.
async function follow({id, title}) {
  let isCancelled = false;
  const cancel = event => {
    event.preventDefault();
    isCancelled = true;
  };
  $("job-title").textContent = title;
  Object.assign($("job-stop"), {textContent: "Stop and keep the best", onclick() {
    $("job-stop").textContent = "Finishing…";
    post(`plans/${id}/stop`).catch(complain);
  }});
  $("job-cancel").onclick = $("job").oncancel = cancel;
  showProgress({});
  $("job").showModal();
  try {
    while (!isCancelled) {
      const status = await get(`plans/${id}?wait=0.3&view=true`);
      if (status.state === "failed") throw new Refusal(status.error);
      if (status.state === "done") return status;
      showProgress(status);
    }
    await send("DELETE", `plans/${id}`);
    return null;
  } catch (error) {
    throw error.status === 404 ? new Refusal("The server no longer has the search that was running. Start it again.") : error;
  } finally {
    $("job").close();
  }
}

// `job` has the id and title of a search that has been started, and what its entry in the history needs.
export async function finishJob(job) {
  save({job});
  hideMessage();
  const before = plan, status = await follow(job).catch(error => {
    if (error.status !== 0) save({job: null});  // if only the connection was lost, a reload picks the search up again
    throw error;
  });
  save({job: null});
  if (!status) return say("Cancelled. Nothing has changed.");
  addPlan(status, job);
  if (state.tab !== "routes") showTab("routes");
  if (!job.isNew) return sayChange(job.label, before);
  const {served, routes, unassigned} = plan.summary;
  $("tab-routes").focus();
  say(`Planned ${counted(served, "stop")} on ${counted(routes, "route")}.`, {parts: unassigned ? [[`${unassigned} left out`, "worse"]] : []});
}
