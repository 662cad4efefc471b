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
// From the bottom up. Widths are pixels at zoom 15; a class is hidden below its zoom.
const STREET_STYLES = {
  ferry: {colour: "#9db9d3", width: 1.2, zoom: 0, dash: [6, 5]},
  path: {colour: "#e0dcd4", width: 0.8, zoom: 14},
  service: {colour: "#e0dcd4", width: 1, zoom: 14},
  residential: {colour: "#d8d4cb", width: 1.8, zoom: 11},
  tertiary: {colour: "#cbc6bb", width: 2.8, zoom: 9},
  secondary: {colour: "#c2bcb0", width: 3.6, zoom: 0},
  primary: {colour: "#b8b1a3", width: 4.4, zoom: 0},
  trunk: {colour: "#b5a88c", width: 5, zoom: 0},
  motorway: {colour: "#ad9f80", width: 5.6, zoom: 0},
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

const StreetLayer = CanvasTiles.extend({
  options: {attribution: '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'},

  initialize({streets, water, isOnMatrix, hasMap}) {
    if (isOnMatrix) L.setOptions(this, {attribution: hasMap ? "Lines are straight, and not the roads that are driven" : ""});
    this.lakes = water.areas.map(rings => decodeLines(rings).map(projected));
    this.rivers = decodeLines(water.lines).map(projected);
    this.classes = Object.entries(STREET_STYLES)
      .filter(([name]) => streets[name])
      .map(([name, style]) => ({style, shapes: decodeLines(streets[name]).map(projected)}));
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
  },
});
