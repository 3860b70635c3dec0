// Draws one frame of the map. Places are in pixels at zoom 0; widths and offsets, on the screen.

const INK = "#16283c";
const FONT = getComputedStyle(document.body).fontFamily;
const LABEL_CELL = 8;

class Pen {
  constructor(context, corner, size, zoom) {
    this.context = context;
    this.zoom = zoom;
    this.scale = 2 ** zoom;
    this.left = corner.x;
    this.top = corner.y;
    this.right = corner.x + size.x / this.scale;
    this.bottom = corner.y + size.y / this.scale;
    this.streetWidth = Math.min(Math.max(1.5 ** (zoom - 11.9), 1), 6);
    this.taken = new Set(); // cells of the screen that hold a label
    context.lineJoin = "round";
    context.textAlign = "center";
    context.textBaseline = "middle";
  }

  sees(lines, line) {
    return lines.touches(line, this.left, this.top, this.right, this.bottom);
  }

  // A place on the screen, `offset` to the right of its angle of travel.
  onScreen({ x, y, angle = 0 }, offset = 0) {
    return [
      (x - this.left) * this.scale - offset * Math.sin(angle),
      (y - this.top) * this.scale + offset * Math.cos(angle),
    ];
  }

  // `offsets` runs beside `picked`, and moves lines to the right of their own direction.
  stroke(lines, picked, { colour, width, dash = [], offsets }) {
    const context = this.context;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.lineCap = dash.length || width <= 1 ? "butt" : "round";
    context.setLineDash(dash);
    context.beginPath();
    let traced = 0;
    picked.forEach((line, n) => {
      if (!this.sees(lines, line)) return;
      this.trace(lines, line, offsets ? offsets[n] : 0);
      if (++traced % 32) return; // browsers fill many short paths faster than one long one
      context.stroke();
      context.beginPath();
    });
    context.stroke();
    context.setLineDash([]);
  }

  trace({ x, y, at }, line, offset) {
    const first = at[line], last = at[line + 1] - 1;
    let lastX = 0, lastY = 0;
    for (let n = first; n <= last; n++) {
      let px = (x[n] - this.left) * this.scale, py = (y[n] - this.top) * this.scale;
      if (offset) {
        const before = Math.max(n - 1, first), after = Math.min(n + 1, last);
        const dx = x[after] - x[before], dy = y[after] - y[before];
        const stretch = offset / (Math.hypot(dx, dy) || 1);
        px -= dy * stretch;
        py += dx * stretch;
      }
      if (n === first) this.context.moveTo(px, py);
      else if (n < last && Math.abs(px - lastX) + Math.abs(py - lastY) < 3) continue;
      else this.context.lineTo(px, py);
      lastX = px;
      lastY = py;
    }
  }

  specks({ x, y }, colour, size = this.zoom > 15 ? 4 : 2) {
    this.context.fillStyle = colour;
    for (let n = 0; n < x.length; n++) {
      if (x[n] < this.left || x[n] > this.right || y[n] < this.top || y[n] > this.bottom) continue;
      const px = (x[n] - this.left) * this.scale, py = (y[n] - this.top) * this.scale;
      this.context.fillRect(px - size / 2, py - size / 2, size, size);
    }
  }

  // Run `draw` with the origin at a place and the x axis along its angle.
  turnedTo(place, offset, draw) {
    this.context.save();
    this.context.translate(...this.onScreen(place, offset));
    this.context.rotate(place.angle ?? 0);
    this.context.beginPath();
    draw(this.context);
    this.context.restore();
  }

  arrow(place, colour, size, offset = 0) {
    this.turnedTo(place, offset, (context) => {
      for (const [x, y] of [[1, 0], [-0.9, 0.8], [-0.4, 0], [-0.9, -0.8]]) {
        context.lineTo(x * size, y * size);
      }
      context.closePath();
      Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: size / 3 });
      context.stroke();
      context.fill();
    });
  }

  // Text on a small plate, unless another label is in the way. Tells whether it was drawn.
  badge(place, text, { fill, ink, offset = 0, margin = 0 }) {
    const [x, y] = this.onScreen(place, offset), width = 10 + 6.4 * text.length;
    if (!this.claim(x, y, width + margin, 16 + margin, 0)) return false;
    const context = this.context;
    Object.assign(context, { fillStyle: fill, strokeStyle: ink, lineWidth: 1 });
    context.beginPath();
    context.roundRect(x - width / 2, y - 8, width, 16, 8);
    context.fill();
    context.stroke();
    Object.assign(context, { fillStyle: ink, font: `600 11px ${FONT}` });
    context.fillText(text, x, y + 0.5);
    return true;
  }

  // Text along a street, the right way up. Tells whether there was room.
  label(place, text) {
    const angle = Math.cos(place.angle) < 0 ? place.angle + Math.PI : place.angle;
    const upright = { ...place, angle }, offset = -this.streetWidth - 6;
    if (!this.claim(...this.onScreen(upright, offset), 6 * text.length + 16, 14, angle)) {
      return false;
    }
    this.turnedTo(upright, offset, (context) => {
      context.font = `11px ${FONT}`;
      Object.assign(context, { fillStyle: "#44546a", strokeStyle: "#f7f9fb", lineWidth: 3 });
      context.strokeText(text, 0, 0);
      context.fillText(text, 0, 0);
    });
    return true;
  }

  // Reserve the cells under a turned rectangle, if all of them are free.
  claim(x, y, width, height, angle) {
    const cos = Math.cos(angle), sin = Math.sin(angle), cells = [];
    for (let u = -width / 2; u <= width / 2; u += LABEL_CELL / 2) {
      for (let v = -height / 2; v <= height / 2; v += LABEL_CELL / 2) {
        const column = Math.round((x + u * cos - v * sin) / LABEL_CELL);
        const cell = 4096 * Math.round((y + u * sin + v * cos) / LABEL_CELL) + column;
        if (this.taken.has(cell)) return false;
        cells.push(cell);
      }
    }
    cells.forEach((cell) => this.taken.add(cell));
    return true;
  }
}
