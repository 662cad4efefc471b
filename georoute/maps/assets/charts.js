// Small charts in SVG.

const BEFORE = "#8a8578", AFTER = "#0b5fa5";

function drawing(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

// An axis has `from`, `to` and `ticks`, and may have a `title`, a `label` for its ticks, and a `scale` such as Math.log.
// `marks(x, y)` gives the shapes, where x and y turn values into pixels.
function chart(caption, [width, height], across, up, marks) {
  const [left, right, top, bottom] = [up.title ? 42 : 36, width - 8, 6, height - 30];
  const pixels = ({from, to, scale = value => value}, first, last) => value =>
    +(first + (last - first) * Math.min(1, Math.max(0, (scale(value) - scale(from)) / (scale(to) - scale(from))))).toFixed(1);
  const x = pixels(across, left, right), y = pixels(up, bottom, top);
  const text = (words, at, anchor = "middle") => drawing("text", {...at, "text-anchor": anchor}, words);
  const picture = drawing("svg", {viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption},
    ...up.ticks.flatMap(tick => [
      drawing("path", {class: "gr-grid", d: `M${left} ${y(tick)}H${right}`}),
      text((up.label || String)(tick), {x: left - 5, y: y(tick) + 3.5}, "end"),
    ]),
    ...across.ticks.flatMap(tick => [
      drawing("path", {class: "gr-grid", d: `M${x(tick)} ${top}V${bottom}`}),
      text((across.label || String)(tick), {x: x(tick), y: bottom + 13}),
    ]),
    text(across.title, {x: (left + right) / 2, y: height - 3}),
    text(up.title || "", {transform: `translate(10 ${(top + bottom) / 2}) rotate(-90)`}),
    ...marks(x, y));
  return element("figure", "gr-chart", element("figcaption", "", caption), picture);
}

// About four round steps that cover the values.
function linearAxis(values, more) {
  const least = Math.min(...values), most = Math.max(...values), rough = (most - least || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough)), step = power * [1, 2, 5, 10].find(size => size * power >= rough);
  const first = Math.floor(least / step), count = Math.max(1, Math.ceil(most / step) - first);
  const ticks = Array.from({length: count + 1}, (_, index) => +((first + index) * step).toFixed(6));
  return {from: ticks[0], to: ticks[count], ticks, ...more};
}

const rule = (x1, y1, x2, y2) => drawing("line", {class: "gr-rule", x1, y1, x2, y2});

function dots(places, colour, size, opacity = 1) {
  return drawing("g", {fill: colour, "fill-opacity": opacity}, ...places.map(([cx, cy]) => drawing("circle", {cx, cy, r: size})));
}
