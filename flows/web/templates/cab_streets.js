// The streets around a route, and the shortest legal way over them. It needs no signal.

const OFF_STREET_M = 60;
const TURN_COSTS_M = 30;
const TURNING_ROUND_COSTS_M = 200;
const STRAIGHT_ON = 0; // the first of `turnWords`

class Streets {
  constructor(data) {
    const points = unpack(data.points);
    Object.assign(this, { data, segments: [], buckets: new Buckets() });
    let first = 0;
    data.sizes.forEach((size, n) => {
      const line = points.slice(first, (first += size));
      let lengthM = 0;
      line.slice(1).forEach((to, piece) => {
        const from = line[piece], pieceM = apart(from, to), parts = Math.ceil(pieceM / 20) || 1;
        for (let part = 0; part <= parts; part++) this.buckets.add(between(from, to, part / parts), n);
        lengthM += pieceM;
      });
      this.segments.push({ line, lengthM, name: data.names[data.nameOf[n]] });
    });
    this.turnsFrom = data.stateArcs.map(() => []);
    for (let n = 0; n < data.turns.length; n += 3) {
      const [from, to, word] = data.turns.slice(n, n + 3);
      this.turnsFrom[from].push({ to, word });
    }
  }

  // Segment s is driven forwards as arc 2s, and backwards as arc 2s + 1.
  line(arc) {
    const { line } = this.segments[arc >> 1];
    return arc & 1 ? [...line].reverse() : line;
  }

  name(arc) {
    return this.segments[arc >> 1].name;
  }

  near(place, reachM) {
    return new Set(this.buckets.near(place, reachM));
  }

  // The arc that a truck is on, and the rest of it.
  arcAt(place, heading) {
    let best = null;
    for (const segment of this.near(place, OFF_STREET_M)) {
      for (const arc of [2 * segment, 2 * segment + 1]) {
        const line = this.line(arc);
        for (let n = 1; n < line.length; n++) {
          const foot = footOn(line[n - 1], line[n], place), offM = apart(foot, place);
          const against = heading === null ? 0 : 1 - Math.cos(heading - bearing(line[n - 1], line[n]));
          const cost = offM + 15 * against + (this.turnsFrom[arc].length ? 0 : 40);
          if (offM > OFF_STREET_M || cost >= best?.cost) continue;
          best = { cost, arc, rest: [foot, ...line.slice(n)] };
        }
      }
    }
    return best;
  }

  // For each arc that can be entered after this one, the last turn of the shortest way into it.
  waysFrom(arc, blocked) {
    const settled = new Set(), into = new Map(), waiting = []; // by cost, to the nearest 5 m
    const spread = (state, before, costM) => {
      const from = this.data.stateArcs[state];
      for (const { to, word } of this.turnsFrom[state]) {
        const onto = this.data.stateArcs[to];
        if (settled.has(to) || blocked.has(onto >> 1)) continue;
        const turnM = onto === (from ^ 1) ? TURNING_ROUND_COSTS_M : word && TURN_COSTS_M;
        const sumM = costM + turnM + this.segments[onto >> 1].lengthM;
        (waiting[Math.round(sumM / 5)] ??= []).push({ state: to, arc: onto, word, before, sumM });
      }
    };
    spread(arc, null, 0);
    for (let slot = 0; slot < waiting.length; slot++) {
      for (const turn of waiting[slot] ?? []) {
        if (settled.has(turn.state)) continue;
        settled.add(turn.state);
        if (!into.has(turn.arc)) into.set(turn.arc, turn);
        spread(turn.state, turn, turn.sumM);
      }
    }
    return into;
  }

  // The line to drive up to the last turn, and the first thing to do on it.
  describe(rest, last) {
    const turns = [], line = [...rest];
    for (let turn = last; turn; turn = turn.before) turns.unshift(turn);
    let first = null;
    for (const turn of turns) {
      if (!first && (turn.word !== STRAIGHT_ON || turn === last)) {
        const say = this.data.turnWords[turn.word];
        first = { say, street: this.name(turn.arc), inM: lengthOf(line), key: `back ${turn.arc}` };
      }
      if (turn !== last) line.push(...this.line(turn.arc).slice(1));
    }
    return { first, line, lengthM: lengthOf(line) };
  }
}

function between(from, to, share) {
  return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
}

function footOn(from, to, place) {
  const along = (place.x - from.x) * (to.x - from.x) + (place.y - from.y) * (to.y - from.y);
  return between(from, to, Math.min(Math.max(along / (apart(from, to) ** 2 || 1), 0), 1));
}

function lengthOf(line) {
  return line.slice(1).reduce((sum, point, n) => sum + apart(line[n], point), 0);
}
