// A week's speeds, hour by hour. Each direction of a road is drawn to its own right.

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const SOURCES = [
  {name: "modelled", width: 1.5, dash: [], opacity: 0.7},
  {name: "inferred", width: 1.5, dash: [2, 3], opacity: 0.9},
  {name: "measured", width: 3, dash: [], opacity: 1},
];
const SPEED_STEPS = [10, 20, 30, 50, 70];
const SPEED_COLOURS = ["#67001f", "#d6412b", "#f2a03d", "#7fbfdc", "#3787c0", "#0b3d7a"];

const speedStep = kmh => SPEED_STEPS.filter(step => kmh >= step).length;

// Each edge has one of the `styles` by its `source`, and one of the `colours` by the step of its `values`.
const SpeedLayer = CanvasTiles.extend({
  initialize(shapes, styles, colours, step) {
    Object.assign(this, {shapes, styles, colours, step});
  },

  paint(pen, inTile, scale, zoom) {
    if (!this.values) return;
    const groups = this.styles.map(() => this.colours.map(() => new Path2D())), size = Math.min(2, 1.35 ** (zoom - 15));
    this.shapes.forEach((shape, edge) => {
      if (!inTile(shape)) return;
      const path = groups[this.source[edge]][this.step(this.values[edge])], xy = shape.xy, last = xy.length - 2;
      const dx = xy[last] - xy[0], dy = xy[last + 1] - xy[1], aside = 1.6 * size / (Math.hypot(dx, dy) || 1);
      for (let at = 0; at <= last; at += 2) {
        path[at ? "lineTo" : "moveTo"](...scale(xy[at], xy[at + 1], -dy * aside, dx * aside));
      }
    });
    pen.lineCap = "butt";
    this.styles.forEach(({width, dash, opacity}, source) => groups[source].forEach((path, step) => {
      Object.assign(pen, {strokeStyle: this.colours[step], lineWidth: Math.max(0.8, width * size), globalAlpha: opacity});
      pen.setLineDash(dash);
      pen.stroke(path);
    }));
  },

  // The edge under a click, on the side that it is drawn on.
  nearest(map, latlng) {
    const at = map.project(latlng, 0), pixel = 2 ** -map.getZoom();
    let best = null, least = 12 * pixel;
    this.shapes.forEach(({xy, left, right, top, bottom}, edge) => {
      if (at.x < left - least || at.x > right + least || at.y < top - least || at.y > bottom + least) return;
      for (let index = 2; index < xy.length; index += 2) {
        const from = L.point(xy[index - 2], xy[index - 1]), to = L.point(xy[index], xy[index + 1]);
        const isLeft = (to.x - from.x) * (at.y - from.y) < (to.y - from.y) * (at.x - from.x);
        const gap = L.LineUtil.pointToSegmentDistance(at, from, to) + isLeft * pixel;
        if (gap < least) [best, least] = [edge, gap];
      }
    });
    return best;
  },
});

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function trafficLegend({summary, notDrawn}) {
  const limits = [0, ...SPEED_STEPS];
  const kinds = [...SOURCES].reverse().map(({name, width, dash}) => {
    const sample = element("span", "gr-sample");
    sample.style.borderTop = `${width + 1}px ${dash.length ? "dotted" : "solid"} #3787c0`;
    sample.style.opacity = name === "modelled" ? 0.4 : 1;
    return element("p", "", sample, `${(100 * summary[`${name}_share`]).toFixed(1)}% of the roads are ${name}`);
  });
  return element("section", "gr-padded",
    colourScale(SPEED_COLOURS, limits.map((limit, step) => (step < 5 ? `${limit}–${limits[step + 1]}` : `${limit}+`)), "km/h"),
    ...kinds,
    notDrawn > 0 && element("p", "", `${notDrawn.toLocaleString("en")} minor roads are not drawn.`));
}

function fileSection(file) {
  const dropped = Object.entries(file.dropped || {}).map(([reason, count]) => `${count.toLocaleString("en")} ${reason}`);
  return element("section", "gr-padded", element("b", "gr-name", file.name.split(/[/\\]/).pop()),
    file.sites && element("p", "", `${file.matched.toLocaleString("en")} of ${file.sites.toLocaleString("en")} sites match the map.`),
    dropped.length > 0 && element("p", "", `Readings dropped: ${dropped.join(", ")}.`));
}

function drawTraffic(map, data) {
  const layer = new SpeedLayer(decodeLines(data.lines).map(projected), SOURCES, SPEED_COLOURS, speedStep), count = data.names.length, tables = [];
  const day = element("select", "", ...WEEKDAYS.map(name => element("option", "", name)));
  const hour = Object.assign(element("input"), {type: "range", min: 0, max: 23, value: 8, ariaLabel: "Hour"});
  const label = element("time");
  day.ariaLabel = "Weekday";
  day.selectedIndex = 1;

  async function show() {
    const number = data.dayTable[day.selectedIndex];
    const table = await (tables[number] ??= unpacked(data.tables[number])), start = hour.value * count;
    label.textContent = `${hour.value.padStart(2, "0")}:00`;
    layer.values = table.subarray(start, start + count);
    layer.source = table.subarray(24 * count + start);
    map.closePopup();
    layer.repaint();
  }

  const frame = framed(map, data, element("aside", "gr-panel",
    element("header", "", element("h1", "", "Traffic"), element("p", "", `${data.summary.roads}, ${data.summary.timezone}`),
      element("div", "gr-controls", day, hour, label)),
    trafficLegend(data), ...data.summary.files.map(fileSection)));
  frame.fit(frame.box);
  layer.addTo(map);
  day.onchange = hour.oninput = show;
  map.on("click", ({latlng}) => {
    const edge = layer.nearest(map, latlng);
    if (edge === null) return;
    map.openPopup(popup({name: data.names[edge] || "Unnamed road"}, [
      ["Speed", layer.values[edge] ? `${layer.values[edge]} km/h, ${SOURCES[layer.source[edge]].name}` : "closed"],
      ["Free flow", `${data.freeKmh[edge]} km/h`],
    ]), latlng);
  });
  map.getContainer().georoute = {map, data, layer, ready: show()};
}
