// The map, with the way ahead at the top, and the arrow of the next instruction.

const SHOWN_AHEAD_M = 230; // from the truck to the top of the map
const MAP_COLOURS = { street: "#39424e", later: "#2c5a55", plough: "#3ddc97", drive: "#8fb8ff", back: "#ffb020", blocked: "#ff5c5c" };

class CabMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
  }

  draw(guide, view) {
    const { canvas, context } = this, density = Math.min(devicePixelRatio, 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * density, height: height * density });
    if (!guide || !height) return;
    const { route, streets, follower } = guide, atM = follower.atM;
    const truck = follower.isOff ? follower.fix : route.cellAt(atM);
    // Taken from behind, so that the map does not turn before the truck does.
    const from = route.cellAt(atM - 8), to = route.cellAt(atM);
    this.heading = follower.isOff ? (follower.heading ?? 0) : apart(from, to) > 4 ? bearing(from, to) : to.heading;
    if (view.state === "waiting") this.heading = route.cellAt(atM + 8).heading;
    this.scale = (0.72 * height) / SHOWN_AHEAD_M;
    context.setTransform(density, 0, 0, density, (density * width) / 2, density * 0.72 * height);
    this.place = (point) => {
      const far = apart(truck, point) * this.scale, angle = bearing(truck, point) - this.heading;
      return [far * Math.sin(angle), -far * Math.cos(angle)];
    };
    const near = [...streets.near(truck, Math.hypot(width / 2, height) / this.scale)];
    for (const n of near) this.stroke(streets.segments[n].line, MAP_COLOURS.street, 12);
    for (const n of follower.blocked.keys()) this.stroke(streets.segments[n].line, MAP_COLOURS.blocked, 7, [2, 12]);
    if (follower.isOff) this.drawWayBack(route, follower);
    else if (view.state !== "finished") this.drawRoute(route, atM, view);
    this.writeNames(near.map((n) => streets.segments[n]), width, height);
    this.arrowHead(0, 0, 0, 17, "#fff");
  }

  // Only as far as just past the next turn is bright: more would tangle where the route repeats.
  drawRoute(route, atM, { now, next, then }) {
    const pastM = next.atM + Math.max(Math.min(then ? then.atM - next.atM || 70 : 0, 70), 45);
    const colour = (line) => (line?.sweep ? MAP_COLOURS.plough : MAP_COLOURS.drive);
    this.stroke(this.lane(route, pastM, pastM + 300), MAP_COLOURS.later, 5);
    this.stroke(this.lane(route, atM, Math.min(next.atM, atM + 800)), colour(now), 8);
    if (next.inM < 800) this.pointedLine(this.lane(route, next.atM - CELL_M, pastM), colour(next.stands ? then : next));
  }

  drawWayBack(route, { way, placeM }) {
    const goalM = way?.goalM ?? placeM;
    this.pointedLine(this.lane(route, goalM, goalM + 70), MAP_COLOURS.plough);
    if (way) this.stroke(way.line, MAP_COLOURS.back, 8);
  }

  // A stretch of the route on its own side of the street, so that out and back both show.
  lane(route, fromM, toM) {
    const sideM = (route.keepsRight ? 5 : -5) / this.scale, points = [];
    for (let m = fromM; m < Math.min(toM, route.lengthM) + 3; m += 3) {
      const { x, y, heading } = route.cellAt(Math.min(m, toM - CELL_M));
      points.push({ x: x + sideM * Math.cos(heading), y: y - sideM * Math.sin(heading), heading });
    }
    return points;
  }

  pointedLine(points, colour) {
    if (!points.length) return;
    this.stroke(points, colour, 8);
    this.arrowHead(...this.place(points.at(-1)), points.at(-1).heading - this.heading, 13, colour);
  }

  stroke(points, colour, width, dash = []) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    context.setLineDash(dash);
    context.beginPath();
    for (const point of points) context.lineTo(...this.place(point));
    context.stroke();
    context.setLineDash([]);
  }

  arrowHead(x, y, angle, size, colour) {
    const { context } = this;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    context.beginPath();
    for (const [u, v] of [[0, -1.1], [0.85, 0.9], [0, 0.45], [-0.85, 0.9]]) context.lineTo(u * size, v * size);
    context.closePath();
    Object.assign(context, { fillStyle: colour, strokeStyle: "#0b0f14", lineWidth: 4 });
    context.stroke();
    context.fill();
    context.restore();
  }

  writeNames(segments, width, height) {
    const { context } = this, written = new Set([""]), taken = [[0, 0, 40]];
    Object.assign(context, { font: "14px system-ui", textAlign: "center", fillStyle: "#c3ccd6", strokeStyle: "#0b0f14", lineWidth: 4 });
    for (const { name, line } of segments) {
      const middle = line.length >> 1, [x, y] = this.place(between(line[middle - 1], line[middle], 0.5));
      const half = context.measureText(name).width / 2;
      const fits = Math.abs(x) + half < width / 2 && y > 20 - 0.72 * height && y < 0.28 * height - 20;
      const collides = taken.some(([u, v, other]) => Math.abs(u - x) < half + other && Math.abs(v - y) < 30);
      if (written.has(name) || !fits || collides) continue;
      written.add(name);
      taken.push([x, y, half]);
      context.strokeText(name, x, y);
      context.fillText(name, x, y);
    }
  }
}

// An SVG path in a box of 100, for a turn to the right, and whether to mirror it.
function arrowOf(say, keepsRight) {
  const left = /left/.test(say), head = (x, y, degrees) =>
    [-45, 45].map((off) => `M${x} ${y}l${-26 * Math.sin((degrees + off) * RADIAN)} ${26 * Math.cos((degrees + off) * RADIAN)}`).join("");
  if (/^Turn round|U-turn/.test(say)) return [`M22 90V38a24 24 0 0 1 48 0V80${head(70, 82, 180)}`, keepsRight];
  if (/roundabout$|^Take the/.test(say)) return ["M50 92V70a26 26 0 1 1 .1 0", false];
  if (/^Turn sharp/.test(say)) return [`M24 90V16L80 72${head(81, 73, 135)}`, left];
  if (/^Turn (left|right)/.test(say)) return [`M24 90V50q0 -14 14 -14H86${head(88, 36, 90)}`, left];
  if (/^Keep/.test(say)) return [`M36 90V58L72 18${head(73, 17, 42)}`, left];
  if (/^(Continue|Head|Leave)/.test(say)) return [`M50 90V14${head(50, 12, 0)}`, false];
  return [/^Wait|^Refill/.test(say) ? "M36 22V78M64 22V78" : "M26 26H74V74H26Z", false];
}
