// A route as cells of equal length. Places are in metres east and north of the map's middle.

const CELL_M = 2;
const EARTH_RADIUS_M = 6371009;
const RADIAN = Math.PI / 180;
const BUCKET_M = 50;

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const bearing = (from, to) => Math.atan2(to.x - from.x, to.y - from.y);

// The server sends a line as steps in decimetres.
function unpack(steps) {
  const points = [];
  for (let n = 0, x = 0, y = 0; n < steps.length; n += 2) {
    points.push({ x: (x += steps[n]) / 10, y: (y += steps[n + 1]) / 10 });
  }
  return points;
}

// Finds the things near a place.
class Buckets {
  held = new Map();

  add({ x, y }, thing) {
    const key = 65536 * Math.floor(x / BUCKET_M) + Math.floor(y / BUCKET_M);
    if (!this.held.has(key)) this.held.set(key, []);
    if (this.held.get(key).at(-1) !== thing) this.held.get(key).push(thing);
  }

  *near({ x, y }, reachM) {
    const span = (at) => [at - reachM, at + reachM].map((m) => Math.floor(m / BUCKET_M));
    const [west, east] = span(x), [south, north] = span(y);
    for (let column = west; column <= east; column++) {
      for (let row = south; row <= north; row++) yield* this.held.get(65536 * column + row) ?? [];
    }
  }
}

class Route {
  constructor(data) {
    this.origin = data.origin;
    this.keepsRight = data.traffic === "right";
    const points = unpack(data.points), atM = [0];
    for (let n = 1; n < points.length; n++) atM.push(atM[n - 1] + apart(points[n - 1], points[n]));
    this.lengthM = atM.at(-1);
    this.lines = data.lines.map((line) => ({ ...line, atM: atM[line.row] }));
    this.moves = data.moves.map(([row, arc, works]) => ({ atM: atM[row], arc, works }));
    this.cells = [];
    this.buckets = new Buckets();
    this.layCells(points, atM, data.times);
  }

  // `times` has each point's planned arrival and departure.
  layCells(points, atM, times) {
    let drivenS = 0, stops = 0, piece = 0;
    for (let m = 0; m < this.lengthM + CELL_M; m += CELL_M) {
      let stood = m ? null : times[0];
      while (piece + 1 < points.length && atM[piece + 1] <= m) {
        const [arrives, leaves] = times[++piece];
        if (leaves - arrives > 1) stood = [stood?.[0] ?? arrives, leaves];
      }
      const first = Math.max(Math.min(piece, points.length - 2), 0);
      const next = Math.min(first + 1, points.length - 1), from = points[first], to = points[next];
      const lengthM = atM[next] - atM[first] || 1, share = Math.min((m - atM[first]) / lengthM, 1);
      const takesS = Math.max(times[next][0] - times[first][1], 0);
      const [fromS, toS] = stood ?? Array(2).fill(times[first][1] + share * takesS);
      // A step's time holds its turn, and a truck is not that slow all along the step.
      const cellS = CELL_M * Math.min(Math.max(takesS / lengthM, 0.03), 0.5);
      const x = from.x + share * (to.x - from.x), y = from.y + share * (to.y - from.y);
      drivenS += cellS;
      stops += stood ? 1 : 0;
      this.buckets.add({ x, y }, this.cells.length);
      this.cells.push({ x, y, heading: bearing(from, to), fromS, toS, cellS, drivenS, stops });
    }
  }

  flatten(lat, lon) {
    const [north, east] = this.origin, scale = EARTH_RADIUS_M * RADIAN;
    return { x: (lon - east) * scale * Math.cos(north * RADIAN), y: (lat - north) * scale };
  }

  unflatten({ x, y }) {
    const [north, east] = this.origin, scale = EARTH_RADIUS_M * RADIAN;
    return [north + y / scale, east + x / scale / Math.cos(north * RADIAN)];
  }

  cellAt(metres) {
    return this.cells[Math.min(Math.max(Math.round(metres / CELL_M), 0), this.cells.length - 1)];
  }

  cellsNear(place, reachM) {
    const near = [...this.buckets.near(place, reachM)];
    return near.filter((n) => apart(this.cells[n], place) <= reachM).sort((a, b) => a - b);
  }

  // The index of the move that is under way so far along.
  moveAt(metres) {
    return Math.max(this.moves.findLastIndex(({ atM }) => atM <= metres), 0);
  }
}
