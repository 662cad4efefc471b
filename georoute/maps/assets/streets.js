// The street background, drawn tile by tile.

// The reverse of encoding.py. Each call of the result gives the next number.
function stepReader(text) {
  let index = 0;
  function next() {
    let value = 0, shift = 0, code;
    do {
      code = text.charCodeAt(index++) - 63;
      value |= (code & 31) << shift;
      shift += 5;
    } while (code >= 32);
    return value & 1 ? ~(value >> 1) : value >> 1;
  }
  next.isDone = () => index >= text.length;
  return next;
}

// A list of lines, each a list of [lat, lon].
function decodeLines(text) {
  const next = stepReader(text), lines = [];
  let lat = 0, lon = 0;
  while (!next.isDone()) {
    lines.push(Array.from({length: next()}, () => [(lat += next()) / 1e5, (lon += next()) / 1e5]));
  }
  return lines;
}

const WATER = "#c9dcea";
// From the bottom up. Widths are pixels at zoom 15; a class is hidden below its zoom, and its names below `named`.
const STREET_STYLES = {
  ferry: {colour: "#9db9d3", width: 1.2, zoom: 0, named: 14, dash: [6, 5]},
  path: {colour: "#e0dcd4", width: 0.8, zoom: 14, named: 17},
  service: {colour: "#e0dcd4", width: 1, zoom: 14, named: 17},
  residential: {colour: "#d8d4cb", width: 1.8, zoom: 11, named: 16},
  tertiary: {colour: "#cbc6bb", width: 2.8, zoom: 9, named: 15},
  secondary: {colour: "#c2bcb0", width: 3.6, zoom: 0, named: 14},
  primary: {colour: "#b8b1a3", width: 4.4, zoom: 0, named: 13},
  trunk: {colour: "#b5a88c", width: 5, zoom: 0, named: 12},
  motorway: {colour: "#ad9f80", width: 5.6, zoom: 0, named: 12},
};

// A line in the pixels of zoom 0, with its bounds.
function projected(line) {
  const xy = new Float64Array(2 * line.length);
  const shape = {xy, left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity};
  line.forEach(([lat, lon], index) => {
    const x = xy[2 * index] = 256 * (lon / 360 + 0.5);
    const y = xy[2 * index + 1] = 128 * (1 - Math.asinh(Math.tan(lat * Math.PI / 180)) / Math.PI);
    shape.left = Math.min(shape.left, x);
    shape.right = Math.max(shape.right, x);
    shape.top = Math.min(shape.top, y);
    shape.bottom = Math.max(shape.bottom, y);
  });
  return shape;
}

// A layer whose `paint(pen, inTile, scale, zoom)` draws projected shapes.
const CanvasTiles = L.GridLayer.extend({
  options: {tileSize: 512, maxZoom: 20},

  createTile(coords) {
    const tile = document.createElement("canvas");
    this.paintTile(tile, coords);
    return tile;
  },

  repaint() {
    Object.values(this._tiles || {}).forEach(({el, coords}) => this.paintTile(el, coords));
  },

  paintTile(tile, {x, y, z}) {
    const size = this.options.tileSize, sharpness = Math.max(window.devicePixelRatio, 1.5), factor = 2 ** z;
    tile.width = tile.height = size * sharpness;
    const pen = tile.getContext("2d");
    pen.scale(sharpness, sharpness);
    pen.lineJoin = pen.lineCap = "round";
    const left = (x * size - 20) / factor, top = (y * size - 20) / factor, span = (size + 40) / factor;
    const inTile = shape => shape.right >= left && shape.left <= left + span && shape.bottom >= top && shape.top <= top + span;
    const scale = (across, down, dx = 0, dy = 0) => [across * factor - x * size + dx, down * factor - y * size + dy];
    this.paint(pen, inTile, scale, z);
  },
});

function trace(pen, shapes, inTile, scale) {
  pen.beginPath();
  for (const shape of shapes) {
    if (!inTile(shape)) continue;
    for (let index = 0; index < shape.xy.length; index += 2) {
      const [x, y] = scale(shape.xy[index], shape.xy[index + 1]);
      if (index) pen.lineTo(x, y);
      else pen.moveTo(x, y);
    }
  }
}

// Sizes are pixels. A name stands `lift` above its street, where a route's line does not strike it out.
// `bend` is how far the street may stray from its straight label, and `apart` how near a name may recur.
const LETTERING = {font: "11.5px system-ui, sans-serif", colour: "#6b665c", halo: "#f7f5f0", height: 14, lift: 9, bend: 4, step: 20, apart: 320, lastZoom: 19};

// Places for a label of this width beside a shape, as {x, y, angle}, from its middle outward. `next` takes pixels to skip.
function* straightStretches({xy}, factor, width) {
  const along = [0];
  for (let index = 2; index < xy.length; index += 2) along.push(along.at(-1) + factor * Math.hypot(xy[index] - xy[index - 2], xy[index + 1] - xy[index - 1]));
  function pointAt(distance) {
    let low = 0, high = along.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (along[middle] <= distance) low = middle;
      else high = middle;
    }
    const share = (distance - along[low]) / (along[high] - along[low] || 1), between = axis => factor * (xy[2 * low + axis] * (1 - share) + xy[2 * high + axis] * share);
    return {x: between(0), y: between(1), before: low};
  }
  const room = (along.at(-1) - width) / 2;
  for (const side of [1, -1]) {
    for (let offset = 0; offset <= room; offset += LETTERING.step) {
      const from = pointAt(room + side * offset), to = pointAt(room + side * offset + width);
      const dx = to.x - from.x, dy = to.y - from.y, chord = Math.hypot(dx, dy);
      let isStraight = chord > 0.95 * width;
      for (let index = from.before + 1; isStraight && index <= to.before; index++) {
        isStraight = Math.abs((factor * xy[2 * index] - from.x) * dy - (factor * xy[2 * index + 1] - from.y) * dx) <= LETTERING.bend * chord;
      }
      if (!isStraight) continue;
      const angle = Math.atan(dy / dx), {lift} = LETTERING;
      offset += yield {x: from.x + dx / 2 + lift * Math.sin(angle), y: from.y + dy / 2 - lift * Math.cos(angle), angle};
    }
  }
}

// A label is taken for a row of discs. The result claims their room, and says whether it was free.
function labelRoom() {
  const size = LETTERING.height + 2, cell = 4 * size, cells = new Map(), key = (x, y) => Math.floor(x / cell) * 2 ** 24 + Math.floor(y / cell);
  const isFree = ([x, y]) => [-size, size].every(dx => [-size, size].every(dy => (cells.get(key(x + dx, y + dy)) || [])
    .every(other => (other[0] - x) ** 2 + (other[1] - y) ** 2 >= size ** 2)));
  return ({x, y, angle}, width) => {
    const gaps = Math.ceil(width / (0.75 * size));
    const discs = Array.from({length: gaps + 1}, (_, index) => (index / gaps - 0.5) * width).map(offset => [x + offset * Math.cos(angle), y + offset * Math.sin(angle)]);
    if (!discs.every(isFree)) return false;
    for (const disc of discs) cells.set(key(...disc), [...(cells.get(key(...disc)) || []), disc]);
    return true;
  };
}

// All the labels of one zoom, so that tiles agree where they meet. Larger roads have first choice.
// A label is straight, since scripts such as Arabic fall apart if they are set letter by letter.
function placeLabels(classes, zoom, widthOf) {
  const factor = 2 ** zoom, claim = labelRoom(), byText = new Map();
  for (const {shapes} of classes.filter(({style}) => zoom >= style.named).reverse()) {
    for (const shape of shapes) {
      const {text} = shape;
      if (!text || factor * Math.hypot(shape.right - shape.left, shape.bottom - shape.top) < 3 * LETTERING.height) continue;
      const width = widthOf(text), same = byText.get(text) || [], stretches = straightStretches(shape, factor, width);
      byText.set(text, same);
      for (let skip = 0, spot; (spot = stretches.next(skip).value);) {
        const nearest = same.reduce((least, other) => Math.min(least, Math.hypot(other.x - spot.x, other.y - spot.y)), Infinity);
        skip = Math.max(0, LETTERING.apart + width - nearest - LETTERING.step);
        if (skip || !claim(spot, width)) continue;
        const reach = width / 2 + LETTERING.height, [left, right, top, bottom] = [spot.x - reach, spot.x + reach, spot.y - reach, spot.y + reach].map(edge => edge / factor);
        same.push({...spot, text, width, left, right, top, bottom});
      }
    }
  }
  return [...byText.values()].flat();
}

// The layer takes what `background` in streets.py gives.
const StreetLayer = CanvasTiles.extend({
  options: {attribution: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'},

  initialize({streets, labels, water, isOnMatrix, hasMap}) {
    if (isOnMatrix) L.setOptions(this, {attribution: hasMap ? "Lines are straight, and not the roads that are driven" : ""});
    this.lakes = water.areas.map(rings => decodeLines(rings).map(projected));
    this.rivers = decodeLines(water.lines).map(projected);
    this.classes = Object.entries(STREET_STYLES)
      .filter(([name]) => streets[name])
      .map(([name, style]) => {
        const shapes = decodeLines(streets[name]).map(projected), next = stepReader(labels?.lines[name] || "");
        let index = 0;
        for (const shape of shapes) shape.text = next.isDone() ? "" : labels.texts[index += next()];
        return {style, shapes};
      });
    this.labelsByZoom = new Map();
    this.textWidths = new Map();
  },

  labelsAt(zoom) {
    const level = Math.min(Math.floor(zoom), LETTERING.lastZoom);
    if (!this.labelsByZoom.has(level)) {
      const ruler = Object.assign(document.createElement("canvas").getContext("2d"), {font: LETTERING.font}), widths = this.textWidths;
      const widthOf = text => widths.get(text) ?? widths.set(text, ruler.measureText(text).width || 1).get(text);
      this.labelsByZoom.set(level, placeLabels(this.classes, level, widthOf));
    }
    return this.labelsByZoom.get(level);
  },

  paintLabels(pen, inTile, scale, zoom) {
    for (const {text, angle, left, right, top, bottom} of this.labelsAt(zoom).filter(inTile)) {
      pen.save();
      Object.assign(pen, {font: LETTERING.font, textAlign: "center", textBaseline: "middle", fillStyle: LETTERING.colour, strokeStyle: LETTERING.halo, lineWidth: 3});
      pen.translate(...scale((left + right) / 2, (top + bottom) / 2));
      pen.rotate(angle);
      pen.strokeText(text, 0, 0);
      pen.fillText(text, 0, 0);
      pen.restore();
    }
  },

  paint(pen, inTile, scale, zoom) {
    Object.assign(pen, {fillStyle: WATER, strokeStyle: WATER, lineWidth: Math.max(1, 5 * 1.7 ** (zoom - 15))});
    for (const rings of this.lakes) {
      trace(pen, rings, inTile, scale);
      pen.fill("evenodd");
    }
    trace(pen, this.rivers, inTile, scale);
    pen.stroke();
    for (const {style, shapes} of this.classes) {
      if (zoom < style.zoom) continue;
      trace(pen, shapes, inTile, scale);
      pen.strokeStyle = style.colour;
      pen.lineWidth = Math.max(0.5, style.width * 1.45 ** (zoom - 15));
      pen.setLineDash(style.dash || []);
      pen.stroke();
    }
    pen.setLineDash([]);
    this.paintLabels(pen, inTile, scale, zoom);
  },
});
