// The plan as the map needs it: who is where when, and who clears each street.

const SWEEPS = new Set(["side", "middle", "single"]);

function clock(seconds) {
  const minutes = Math.round(seconds / 60);
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}

function runningSum(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

// A vehicle's moves are numbered from 0. Arc 2n runs along line n, and arc 2n + 1 against it.
class Vehicle {
  constructor({ name, colour, arcs, kinds, seconds, sheetLines }, kindNames) {
    Object.assign(this, { name, colour, arcs });
    this.kinds = kinds.map((kind) => kindNames[kind]);
    this.endS = runningSum(seconds);
    this.sheetLines = runningSum(sheetLines);
    this.moves = arcs.map((_, move) => move);
    this.sweeps = this.moves.filter((move) => SWEEPS.has(this.kinds[move]));
    this.drives = this.moves.filter((move) => this.kinds[move] === "drive");
    this.refills = this.moves.filter((move) => this.kinds[move] === "refill");
  }

  line(move) {
    return this.arcs[move] >> 1;
  }

  travels(move) {
    return this.kinds[move] === "drive" || SWEEPS.has(this.kinds[move]);
  }

  // The place at a share of a move.
  place(lines, move, share) {
    return lines.along(this.line(move), this.travels(move) ? share : 1, this.arcs[move] & 1);
  }

  // The move under way at a time, or -1 once the route is over.
  moveAt(seconds) {
    return this.endS.findIndex((endS) => endS > seconds);
  }

  placeAt(lines, seconds) {
    const move = this.moveAt(seconds), startS = this.endS[move - 1] ?? 0;
    if (move < 0) return this.place(lines, this.moves.length - 1, 1);
    return this.place(lines, move, (seconds - startS) / (this.endS[move] - startS));
  }
}

class Plan {
  constructor(data) {
    Object.assign(this, data);
    this.endS = Math.ceil(data.makespanS);
    this.vehicles = data.vehicles.map((vehicle) => new Vehicle(vehicle, data.kinds));
    this.sweepsOf = data.priorityOf.map(() => []); // by line, in order of time
    for (const vehicle of this.vehicles) {
      for (const move of vehicle.sweeps) {
        this.sweepsOf[vehicle.line(move)].push({ vehicle, move, endS: vehicle.endS[move] });
      }
    }
    this.sweepsOf.forEach((sweeps) => sweeps.sort((a, b) => a.endS - b.endS));
    this.cleared = [...this.sweepsOf.keys()].filter((line) => this.sweepsOf[line].length);
    this.doneBefore = new Set(data.doneBefore);
    this.closed = new Set(data.closed);
    this.reasonOf = new Map(
      data.unserved.flatMap(({ reason, lines }) => lines.map((line) => [line, reason])),
    );
    this.marks = data.unserved.flatMap(({ reason, marks }) =>
      marks.map((mark) => ({ ...mark, reason, ...CRS.latLngToPoint(mark, 0) })),
    );
  }

  // The tooltip of the nearest cause within reach, if there is one.
  describeCause(place, reach) {
    const near = this.marks.filter((mark) => place.distanceTo(mark) < reach);
    const [mark] = near.sort((a, b) => place.distanceTo(a) - place.distanceTo(b));
    if (!mark) return null;
    const here = near.filter(({ number }) => number === mark.number);
    const where = `${mark.lat.toFixed(5)}, ${mark.lng.toFixed(5)}`;
    return [`Cause ${mark.number}, at ${where}`, ...here.map((each) => `${each.length} not served: ${each.reason}`)];
  }

  // The lines of a street's tooltip.
  describe(line) {
    const sweeps = this.sweepsOf[line], said = [];
    if (sweeps.length) {
      const priority = this.priorities[this.priorityOf[line]].name;
      said.push(`${priority}, clear at ${clock(sweeps.at(-1).endS)}`);
    }
    for (const { vehicle, move, endS } of sweeps) {
      said.push(`${clock(endS)} ${vehicle.name}, ${vehicle.kinds[move]} sweep`);
    }
    if (this.doneBefore.has(line)) said.push("Ploughed before the re-plan");
    if (this.reasonOf.has(line)) said.push(`Not served: ${this.reasonOf.get(line)}`);
    else if (this.closed.has(line)) said.push("Closed");
    return said.length ? said : ["Not due for clearing"];
  }
}
