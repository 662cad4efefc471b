// The plan in each of the server's formats, and the drivers' sheets on paper.

import {send, server} from "./api.js";
import {$, fill, make} from "./dom.js";
import {streets} from "./map.js";
import {inTurn, say} from "./messages.js";
import {plan, routeOf, withPlan} from "./plans.js";

const FORMATS = {
  xlsx: ["Excel workbook", "A sheet for each driver, and loading lists"],
  csv: ["CSV table", "A row for each stop"],
  json: ["plan.json", "The whole plan, to open here again"],
  html: ["Map", "One file that works offline"],
  gpx: ["GPX", "For navigation devices"],
  geojson: ["GeoJSON", "For web maps"],
  gpkg: ["GeoPackage", "For QGIS"],
  shp: ["Shapefiles", "In a zip file"],
};

async function download(format) {
  const reply = await withPlan(id => send("GET", `plans/${id}/plan.${format}`));
  const name = /filename="?([^";]+)/.exec(reply.headers.get("Content-Disposition"))?.[1] ?? `plan.${format}`;
  const link = make("a", "", {href: URL.createObjectURL(await reply.blob()), download: name});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  say(`Downloaded ${name}.`);
}

function makeSheets(routes, withDirections) {
  $("printed").classList.toggle("gr-no-directions", !withDirections);
  fill($("printed"), ...routes.map(route => driverSheet(route, plan, streets ?? {paint() {}})));
}

const allRoutes = () => plan.vehicles.map(routeOf).filter(Boolean);

export function printRoutes(routes, withDirections) {
  makeSheets(routes, withDirections);
  print();
}

export function offerDownloads() {
  const item = (name, onclick, title, about) => make("button", "", {name, onclick}, title, about && element("small", "", about));
  const formats = [...new Set([...Object.keys(FORMATS), ...server.formats])].filter(format => server.formats.includes(format));
  fill($("download-menu"), ...formats.map(format => item(format, () => inTurn(() => download(format)), ...(FORMATS[format] ?? [format]))),
    item("print", () => printRoutes(allRoutes(), false), "Print the drivers' sheets", "Stops and loading lists"),
    item("print-directions", () => printRoutes(allRoutes(), true), "Print them with directions"));
}

// The browser's own Print gives the sheets too.
addEventListener("beforeprint", () => plan && !$("printed").firstChild && makeSheets(allRoutes(), false));
addEventListener("afterprint", () => fill($("printed")));
