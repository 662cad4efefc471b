// The report on a calibration: charts in the panel, and on the map how much slower each road is than was assumed.

const SLOWER_STEPS = [-30, -10, 10, 30, 60];  // per cent
const SLOWER_COLOURS = ["#0b3d7a", "#5ba3d0", "#a9a49a", "#f2a03d", "#d6412b", "#67001f"];
const SLOWER_LABELS = ["< −30%", "< −10%", "as assumed", "> +10%", "> +30%", "> +60%"];
const USE_STEPS = [5, 30];  // trips
const USE_STYLES = [{width: 1.2, dash: [], opacity: 0.45}, {width: 2, dash: [], opacity: 0.85}, {width: 3.4, dash: [], opacity: 1}];

const grouped = count => count.toLocaleString("en");
const share = value => `${Math.round(100 * value)}%`;
const minutesText = seconds => `${(seconds / 60).toFixed(1)} min`;
const baseName = path => path.split(/[/\\]/).pop();
const stepOf = (steps, value) => steps.filter(step => value >= step).length;
const part = (title, ...content) => element("section", "gr-padded", element("h3", "", title), ...content);
const remark = (...words) => element("p", "", ...words);

function allSteps(text) {
  const next = stepReader(text), values = [];
  while (!next.isDone()) values.push(next());
  return values;
}

function scoreSection({before, after, days, held_out_days: heldOut}) {
  const rows = [
    ["Median error of a trip", "median_error", value => `${(100 * value).toFixed(1)}%`, "low"],
    ["Predicted over true time", "predicted_over_true", value => value.toFixed(2), "1.00"],
    ["Trips within their 90% time", "p90_holds", share, "90%"],
  ].map(([name, key, shown, aim]) => element("tr", "", element("th", "", name),
    element("td", "", shown(before[key])), element("td", "gr-after", shown(after[key])), element("td", "", aim)));
  const which = heldOut ? `from ${heldOut} of the ${days} days` : "(every fourth)";
  return part("How true the times are",
    element("table", "gr-scores", element("tr", "", ...["", "Before", "After", "Aim"].map(name => element("th", "", name))), ...rows),
    remark(`On ${grouped(after.trips)} trips ${which}, held out of a trial fit. Before is typical traffic.`));
}

function scatterSection(points) {
  const sorted = [...points.true, ...points.after].sort((a, b) => a - b), at = rank => sorted[Math.floor(rank * (sorted.length - 1))] / 60;
  const from = Math.max(at(0.002), 0.2) / 1.2, to = Math.max(at(0.999) * 1.2, 3 * from);
  const axis = {from, to, scale: Math.log, ticks: [1, 2, 5, 10, 20, 60, 120, 300].filter(tick => tick > from && tick < to)};
  const isDense = points.true.length > 400;
  const plot = (caption, predicted, colour) => chart(caption, [220, 205], {...axis, title: "true minutes"}, {...axis, title: "predicted minutes"},
    (x, y) => [
      dots(points.true.map((took, trip) => [x(took / 60), y(predicted[trip] / 60)]), colour, isDense ? 1.3 : 2, isDense ? 0.25 : 0.5),
      rule(x(from), y(from), x(to), y(to)),
    ]);
  return part("Predicted against true",
    element("div", "gr-pair", plot("Before", points.before, BEFORE), plot("After", points.after, AFTER)),
    remark("Each dot is a trip. Those below the line took longer than predicted."));
}

function hourSection(hours) {
  if (!hours.length) return part("By hour of departure", remark("No hour has enough held-out trips."));
  const from = 6 * Math.floor(hours[0].hour / 6), to = 6 * Math.floor(hours.at(-1).hour / 6) + 6;
  const day = {from, to, ticks: [0, 3, 6, 9, 12, 15, 18, 21, 24].filter(tick => tick >= from && tick <= to), title: "hour"};
  function plot(caption, key, aim, label) {
    const up = linearAxis([aim, ...hours.flatMap(each => [each.before[key], each.after[key]])], {label});
    return chart(caption, [220, 150], day, up, (x, y) => [
      rule(x(from), y(aim), x(to), y(aim)),
      ...[["before", BEFORE], ["after", AFTER]].flatMap(([when, colour]) => {
        const places = hours.map(each => [x(each.hour + 0.5), y(each[when][key])]);
        const d = places.map((place, index) => (hours[index - 1]?.hour === hours[index].hour - 1 ? "L" : "M") + place).join("");
        return [drawing("path", {d, fill: "none", stroke: colour, "stroke-width": 1.6}), dots(places, colour, 2)];
      }),
    ]);
  }
  return part("By hour of departure",
    element("div", "gr-pair",
      plot("Median error", "median_error", 0, share), plot("Predicted over true", "predicted_over_true", 1, String)),
    element("div", "gr-key", element("span", "", swatch(BEFORE), "before"), element("span", "", swatch(AFTER), "after")));
}

function stopSection(stops, {width, counts}) {
  const across = {...linearAxis([0, width * counts.length]), title: "minutes at the stop"};
  return part("How long stops take",
    element("div", "gr-figures", figure(grouped(stops.visits), "visits"), figure(minutesText(stops.p50_s), "median"),
      figure(minutesText(stops.mean_s), "mean"), figure(minutesText(stops.p90_s), "9 in 10 within")),
    chart("", [448, 130], across, linearAxis([0, 4, ...counts], {title: "visits"}), (x, y) => counts.map((count, bar) => drawing("rect", {
      x: x(bar * width) + 0.5, y: y(count), width: x(width) - x(0) - 1, height: y(0) - y(count), fill: AFTER,
    }))),
    remark("Plans add up means, so give the mean as service_min. The last bar also holds longer stops."));
}

function logSection(summary) {
  const tally = (faults, what) => faults.map(each => [each.count, `${what} ${each.reason}`, baseName(each.first)]);
  const rows = [
    [summary.trips, "trips in the log"],
    ...tally(summary.dropped, "dropped:"),
    [summary.used, "used"],
    [summary.outweighed, "of those far from the rest, with next to no weight"],
    [summary.matched, `of ${grouped(summary.traced)} traces matched to the roads`],
    ...tally(summary.stops?.left_out ?? [], "visits left out of the stop times:"),
    ...summary.logs.flatMap(file => tally(file.skipped, "rows skipped:")),
  ].filter(([count]) => count);
  return part("The log",
    element("table", "gr-tally", ...rows.map(([count, text, first]) => element("tr", "",
      element("td", "", grouped(count)), element("td", "", text, first && element("small", "", `see ${first}`))))));
}

function drawCalibration(map, data) {
  const {summary} = data, trips = allSteps(data.trips);
  const layer = new SpeedLayer(decodeLines(data.lines).map(projected), USE_STYLES, SLOWER_COLOURS, value => stepOf(SLOWER_STEPS, value));
  layer.source = trips.map(count => stepOf(USE_STEPS, count));
  const period = element("select", "", ...Object.keys(data.periods).map(name => element("option", "", name)));
  period.ariaLabel = "Period";
  period.onchange = () => {
    layer.values = allSteps(data.periods[period.value]);
    map.closePopup();
    layer.repaint();
  };

  const panel = element("aside", "gr-panel gr-report",
    element("header", "", element("h1", "", "Calibration"),
      remark(`${summary.logs.map(file => baseName(file.name)).join(", ")} on ${summary.roads}`),
      remark(`${grouped(summary.used)} trips by ${summary.profile} on ${counted(summary.days, "day")}, ${summary.first_day} to ${summary.last_day}`),
      ...summary.notes.map(note => element("p", "gr-note", note))),
    scoreSection(summary), scatterSection(data.points), hourSection(data.hours),
    summary.stops && stopSection(summary.stops, data.stopBars), logSection(summary));
  const dock = element("div", "gr-dock gr-panel gr-legend",
    element("div", "gr-controls", element("h3", "gr-name", "Where roads are slower than assumed"), period),
    colourScale(SLOWER_COLOURS, SLOWER_LABELS),
    remark("Learned time against typical, with the junction at each road's end. Thicker roads had more trips. ",
      `Each leg takes ${Math.round(summary.leg_s)} s on top of its roads.`));
  map.getContainer().classList.add("gr-wide");
  const frame = framed(map, data, panel, dock);
  frame.fit(frame.box);
  layer.addTo(map);
  period.onchange();
  map.on("click", ({latlng}) => {
    const edge = layer.nearest(map, latlng);
    if (edge === null) return;
    const change = layer.values[edge];
    map.openPopup(popup({name: data.names[edge] || "Unnamed road"}, [
      [period.value, change ? `takes ${Math.abs(change)}% ${change > 0 ? "more" : "less"} time than assumed` : "as assumed"],
      ["Trips", `${grouped(trips[edge])} in the whole log`],
    ]), latlng);
  });
  map.getContainer().georoute = {map, data, layer};
}
