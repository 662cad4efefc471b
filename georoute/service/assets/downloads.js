// The plan in each of the server's formats, and the drivers' sheets on paper.

import {send, server} from "./api.js";
import {$, fill, make} from "./dom.js";
import {streets} from "./map.js";
import {inTurn, say} from "./messages.js";
import {plan, routeOf, withPlan} from "./plans.js";
import {selection} from "./selection.js";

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

export function offerDownloads() {
  const item = (name, onclick, title, about) => make("button", "", {name, onclick}, title, about && element("small", "", about));
  const formats = [...new Set([...Object.keys(FORMATS), ...server.formats])].filter(format => server.formats.includes(format));
  fill($("download-menu"), item("print", () => print(), "Print the drivers' sheets", "All of them, or that of the chosen vehicle"),
    ...formats.map(format => item(format, () => inTurn(() => download(format)), ...(FORMATS[format] ?? [format]))));
}

addEventListener("beforeprint", () => {
  const routes = !plan ? [] : routeOf(selection.vehicle) ? [routeOf(selection.vehicle)] : plan.vehicles.map(routeOf).filter(Boolean);
  fill($("printed"), ...routes.map(route => driverSheet(route, plan, streets ?? {paint() {}})));
});
addEventListener("afterprint", () => fill($("printed")));
