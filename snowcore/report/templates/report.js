// The report's controls.

const PLAY_S = 40; // how long the whole plan takes to play
const DOING = { junction: "clears a junction on", refill: "refills on", wait: "waits on", drive: "drives along" };

const plan = new Plan(DATA);
const streetMap = new StreetMap();
const painter = new Painter(plan, streetMap.lines);
let playback = 0;
let isMoved = false; // a storm opens at the snow's end, and is first played from its start

streetMap.paint = (pen) => painter.paint(pen);
streetMap.isCovered = (line) => painter.isCovered(line);
streetMap.describe = (line) => plan.describe(line, painter.seconds);
streetMap.describeSpot = (place, reach) => (painter.vehicle ? null : plan.describeCause(place, reach));

function legendEntry([name, colour, style]) {
  const swatch = element("i"), entry = element("span", name);
  swatch.style.color = colour;
  if (style) swatch.classList.add(style);
  entry.prepend(swatch);
  return entry;
}

function statusText() {
  const { vehicle, seconds, playing } = painter, at = `At ${clock(seconds)}`;
  if (painter.showsDepth) return `${at}, ${plan.snow.status(streetMap.lines, seconds)}.`;
  if (!vehicle && !playing) {
    const arrows = plan.resumed ? "Arrows show where the vehicles were at the re-plan. " : "";
    return `${arrows}Point at a street, or tap it, to see who clears it and when.`;
  }
  if (!vehicle) {
    const total = (some) => some.reduce((sum, line) => sum + streetMap.lines.lengths[line], 0);
    const share = total(plan.cleared.filter((line) => painter.isCovered(line))) / total(plan.cleared);
    return `${at}, ${Math.floor(100 * share)} % of the planned streets are clear.`;
  }
  const lap = vehicle.lapAt(seconds), shown = lap ? ` Shown: ${lap.name}.` : "";
  if (!playing) return `The numbers are lines of the turn sheet. Zoom in to see more of them.${shown}`;
  const move = vehicle.moveAt(seconds);
  if (move < 0) return `${at}, ${vehicle.name} has finished.${shown}`;
  if (lap && (seconds < lap.startS || seconds >= lap.endS)) {
    return `${at}, ${vehicle.name} is at the depot until ${clock(vehicle.endS[move])}.${shown}`;
  }
  const doing = DOING[vehicle.kinds[move]] ?? "ploughs";
  const street = streetMap.name(vehicle.line(move)) || "an unnamed street";
  const sheet = `line ${vehicle.sheetLines[move]} of its sheet`;
  return `${at}, ${vehicle.name} ${doing} ${street} (${sheet}). What comes next is black.${shown}`;
}

function update() {
  painter.colourBy = byId("colour-by").value;
  painter.vehicle = plan.vehicles[byId("vehicle").value] ?? null;
  painter.seconds = byId("time").valueAsNumber;
  byId("clock").textContent = clock(painter.seconds);
  byId("legend").replaceChildren(...painter.legend().map(legendEntry));
  byId("status").textContent = statusText();
  streetMap.redraw();
}

// A reader who has zoomed in on one vehicle wants to keep it in sight.
function followVehicle() {
  if (!painter.vehicle || !painter.playing) return;
  const { x, y } = painter.vehicle.placeAt(streetMap.lines, painter.seconds), map = streetMap.map;
  if (!map.getBounds().contains(toLatLng(x, y))) map.panTo(toLatLng(x, y), { animate: false });
}

function frameLines(some, places = []) {
  const bounds = streetMap.lines.bounds(some.length ? some : undefined);
  streetMap.show(places.reduce((wider, { lat, lng }) => wider.extend([lat, lng]), bounds));
}

function pickVehicle(value) {
  byId("vehicle").value = value;
  update();
  const { vehicle } = painter;
  frameLines(vehicle?.sweeps.map((move) => vehicle.line(move)) ?? [...plan.cleared, ...plan.doneBefore]);
}

function pause() {
  cancelAnimationFrame(playback);
  playback = 0;
  byId("play").textContent = "Play";
}

function play() {
  const fromS = painter.playing && isMoved ? painter.seconds : 0, began = performance.now();
  isMoved = true;
  const advance = () => {
    byId("time").value = fromS + ((performance.now() - began) / 1000 / PLAY_S) * plan.endS;
    update();
    followVehicle();
    if (painter.playing) playback = requestAnimationFrame(advance);
    else pause();
  };
  byId("play").textContent = "Pause";
  advance();
}

function showOnMap({ vehicle = "", unserved, seconds }) {
  if (seconds) byId("time").value = seconds;
  pickVehicle(vehicle);
  if (unserved) frameLines(plan.unserved[unserved].lines, plan.unserved[unserved].marks);
  byId("routes").scrollIntoView();
}

byId("time").max = plan.endS;
byId("time").value = plan.snow ? plan.snow.endsS : plan.endS;
byId("time").addEventListener("input", () => {
  isMoved = true;
  pause();
  update();
  followVehicle();
});
byId("play").addEventListener("click", () => (playback ? pause() : play()));
byId("colour-by").addEventListener("change", update);
byId("vehicle").addEventListener("change", ({ target }) => pickVehicle(target.value));
for (const button of document.querySelectorAll("[data-vehicle], [data-unserved]")) {
  button.addEventListener("click", () => showOnMap(button.dataset));
}
pickVehicle("");
