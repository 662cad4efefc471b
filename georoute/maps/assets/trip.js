// One trip, or its choices from the quickest to the steadiest.

const minutes = seconds => `${(seconds / 60).toFixed(1)} min`;

function drawTrip(map, data) {
  const {trips} = data, lines = decodeLines(data.lines), first = trips[0], day = first.depart;
  const colour = index => (trips.length > 1 ? mixed("#e69f00", "#0072b2", index / (trips.length - 1)) : ROUTE_COLOURS[0]);
  const drawn = lines.map((line, index) => new ArrowLine(line, {color: colour(index)}).on("click", () => choose(index)));
  const figures = element("div", "gr-figures"), directions = element("section", "");
  const rows = trips.map((trip, index) => row("", () => choose(index), swatch(colour(index)),
    element("span", "gr-name", element("b", "", `${minutes(trip.driving_s)} ± ${minutes(trip.driving_sd_s)}`),
      element("small", "", [kilometres(trip.distance_m), trip.on_time !== null && `${percent(trip.on_time)} on time`,
        trip.chosen && "chosen"].filter(Boolean).join(" · ")))));
  const ends = [lines[0][0], lines[0].at(-1)].map((at, side) => new Badge(at, {text: "AB"[side], fillColor: "#1b1b1b", radius: 12}));

  function choose(chosen) {
    const trip = trips[chosen];
    drawn.forEach((line, index) => line.setStyle(index === chosen ? {weight: 5, opacity: 1} : {weight: 2.5, opacity: 0.55, arrows: false}));
    rows.forEach((each, index) => each.classList.toggle("gr-chosen", index === chosen));
    drawn[chosen].setStyle({arrows: true});
    [drawn[chosen], ...ends].forEach(mark => mark.bringToFront());
    figures.replaceChildren(figure(duration(trip.driving_s), "time"), figure(kilometres(trip.distance_m), "distance"),
      figure(clockTime(trip.arrive, day), "arrival"), figure(clockTime(trip.arrive_p90, day), "9 in 10 by"));
    showStep(null);
    directions.replaceChildren(stepList(unpackSteps(trip.steps, lines[chosen]), showStep) || "");
  }

  const by = first.arrive_by ? `, to arrive by ${clockTime(first.arrive_by, day)}` : "";
  const {fit, box} = framed(map, data, element("aside", "gr-panel",
    element("header", "", element("h1", "", data.title), element("p", "", `${longDate(day)}, leaving at ${clockTime(day, day)}${by}`),
      figures, element("p", "", `Traffic: ${first.traffic}`)),
    trips.length > 1 && element("section", "", element("h2", "gr-plain", "From quick to steady"), ...rows), directions));
  const showStep = stepMark(map, fit);
  fit(box);
  [...drawn, ...ends].forEach(mark => mark.addTo(map));
  choose(trips.findIndex(trip => trip.chosen));
  fit(box);
  map.getContainer().georoute = {map, data};
}
