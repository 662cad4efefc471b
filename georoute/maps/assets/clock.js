// The clock: a slider that moves the vehicles along their routes, with the timeline above it.

const PLAY_SECONDS = 40;  // for the whole day

// Every point of a route, with the time at which it is passed.
function track(route) {
  const next = stepReader(route.steps), points = [], times = [];
  route.paths.forEach((line, leg) => {
    let time = epoch(route.legs[leg].depart);
    line.forEach((point, index) => {
      points.push(point);
      times.push(time += index ? next() : 0);
    });
  });
  const only = !points.length && route.stops.find(isPlaced);
  return only ? {points: [[only.lat, only.lon]], times: [0]} : {points, times};
}

function positionAt({points, times}, time) {
  let low = 0, high = times.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  const to = Math.min(low + 1, times.length - 1), share = Math.min(1, Math.max(0, (time - times[low]) / (times[to] - times[low] || 1)));
  return points[low].map((value, axis) => value + share * (points[to][axis] - value));
}

function clockDock(map, data, view) {
  const clock = dayClock(data), label = element("time", "gr-now"), status = element("span", "gr-status");
  const slider = Object.assign(element("input"), {type: "range", min: clock.start, max: clock.end, step: 1, ariaLabel: "Time of day"});
  const play = Object.assign(button("gr-button gr-play", () => (playing ? pause() : start())), {ariaLabel: "Play"});
  const bars = timeline(data, clock, view, setTime, status);
  const fold = button("gr-button gr-fold", () => (bars.node.hidden = !bars.node.hidden), "Timeline");
  const facts = element("div", "gr-facts");
  let playing = null, now = clock.start, chosen = null;

  for (const route of data.routes) {
    const dot = element("div", "gr-van");
    dot.style.background = route.colour;
    route.track = track(route);
    route.van = L.marker([0, 0], {icon: L.divIcon({html: dot, className: "", iconSize: [22, 22]}), interactive: false, keyboard: false});
  }

  function setTime(time) {
    slider.value = now = Math.min(clock.end, Math.max(clock.start, time));
    label.textContent = clock.label(now);
    status.textContent = chosen ? statusText(chosen, now) : "";
    bars.moveCursor(now);
    for (const route of data.routes) {
      const isOut = epoch(route.start) < now && now < epoch(route.end) && route.track.points.length && (!chosen || chosen === route);
      if (isOut) route.van.setLatLng(positionAt(route.track, now)).addTo(map);
      else route.van.remove();
    }
  }

  function start() {
    let last = performance.now();
    if (now >= clock.end) now = clock.start;
    play.classList.add("gr-playing");
    play.ariaLabel = "Pause";
    playing = requestAnimationFrame(function advance(at) {
      setTime(now + Math.max(0, at - last) / 1000 * (clock.end - clock.start) / PLAY_SECONDS);
      last = at;
      if (now < clock.end) playing = requestAnimationFrame(advance);
      else pause();
    });
  }

  function pause() {
    cancelAnimationFrame(playing);
    play.classList.remove("gr-playing");
    play.ariaLabel = "Play";
    playing = null;
  }

  slider.oninput = () => setTime(+slider.value);
  bars.node.hidden = data.hasMap && (map.getSize().x <= PHONE_WIDTH || map.getSize().y < 500);
  return {
    node: element("div", "gr-dock", bars.node, element("div", "gr-controls", play, label, slider, fold), facts),
    // For a stop with no place on the map to hold its popup.
    showFacts: content => facts.replaceChildren(content, button("gr-button", () => facts.replaceChildren(), "Close")),
    show(route) {
      facts.replaceChildren();
      chosen = route;
      bars.show(route);
      setTime(now);
    },
    begin: () => setTime(data.summary.now ? epoch(data.summary.now) : clock.start),
  };
}
