// Where on its route a truck may be: a weight for each cell, carried from fix to fix.
// A route crosses and repeats itself, so the nearest cell says little. The way there decides.

const MAP_ERROR_M = 4;
const BACKS_UP_M = 40; // the most that a truck may reverse and still be on its route
const FASTEST = 3.5; // times the planned speed
// How a truck spends the time between two fixes: on the open street, and where a stop is planned.
const OPEN = { driving: 0.8, slowed: 0.1, standing: 0.06, hurrying: 0.04 };
const AT_STOP = { driving: 0.2, slowed: 0.45, standing: 0.33, hurrying: 0.02 };
const REVERSING = 0.002;

const bell = (off, spread) => Math.exp(-0.5 * (off / spread) ** 2);
const spreadM = (fix) => Math.hypot(fix.accuracyM, MAP_ERROR_M);
const reachM = (fix) => 3 * spreadM(fix) + 10;

class Belief {
  // `prior` gives a cell's weight before the fix. There is no belief if no cell fits.
  static from(route, fix, prior, pace = 1) {
    const belief = Object.assign(new Belief(), { route, pace, floorM: 0 });
    if (!belief.weigh(fix, prior)) return null;
    belief.firstM = belief.atM;
    belief.followedM = 0;
    return belief;
  }

  // Take the next fix. If it fits nowhere within reach, nothing changes and this gives false.
  advance(fix) {
    const { weights, atM, fix: last } = this;
    const tookS = Math.max(fix.timeS - last.timeS, 0.5), movedM = apart(fix, last);
    const prior = (to) => {
      if (to * CELL_M < this.floorM) return 0;
      let sum = 0;
      for (const [from, weight] of weights) sum += weight * this.chance(from, to, tookS, movedM);
      return sum;
    };
    if (!this.weigh(fix, prior)) return false;
    this.floorM = Math.max(this.floorM, this.quantileM(0.01) - BACKS_UP_M);
    const gainedM = this.atM - atM;
    if (Math.abs(gainedM) < 2 * movedM + 20) this.followedM += gainedM;
    this.learnPace(this.route.cellAt(atM), this.route.cellAt(this.atM), tookS);
    return true;
  }

  chance(from, to, tookS, movedM) {
    const cells = this.route.cells, gainedM = (to - from) * CELL_M;
    if (gainedM < 0) return gainedM < -BACKS_UP_M ? 0 : REVERSING * bell(gainedM, 2 + tookS);
    const plannedS = cells[to].drivenS - cells[from].drivenS, mostS = FASTEST * tookS + 3;
    if (plannedS > mostS && gainedM > 1.3 * movedM + 10) return 0;
    const stops = cells[Math.min(to + 1, cells.length - 1)].stops > (cells[from - 2]?.stops ?? 0);
    const share = stops ? AT_STOP : OPEN, usualS = this.pace * tookS, spreadS = 0.25 * usualS + 0.5;
    const density =
      (share.driving * bell(plannedS - usualS, spreadS)) / (2.5 * spreadS) +
      (plannedS < usualS ? share.slowed / usualS : 0) +
      share.hurrying / mostS;
    return density * cells[to].cellS + (to === from ? share.standing : 0);
  }

  weigh(fix, prior) {
    const weights = [];
    for (const n of this.route.cellsNear(fix, reachM(fix))) {
      const cell = this.route.cells[n];
      const faces = fix.heading === null || Math.cos(fix.heading - cell.heading) > -0.2;
      const weight = prior(n) * bell(apart(cell, fix), spreadM(fix)) * (faces ? 1 : 0.1);
      if (weight > 0) weights.push([n, weight]);
    }
    if (!weights.length) return false;
    const sum = weights.reduce((total, [, weight]) => total + weight, 0);
    this.weights = weights.map(([n, weight]) => [n, weight / sum]).filter(([, w]) => w > 1e-9);
    this.fix = fix;
    this.atM = this.quantileM(0.5);
    return true;
  }

  quantileM(share) {
    return CELL_M * (this.weights.find(([, weight]) => (share -= weight) <= 0) ?? this.weights.at(-1))[0];
  }

  // Drivers are steadily quicker or slower than the plan.
  learnPace(from, to, tookS) {
    const pace = (to.drivenS - from.drivenS) / tookS;
    if (from.stops !== to.stops || pace < 0.4 || pace > 3) return;
    this.pace += Math.min(tookS / 200, 0.1) * (pace - this.pace);
  }
}
