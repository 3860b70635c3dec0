// The residents' page: the streets by their state, and a search for one's own.

const STATES = {
  cleared: ["#1a7f4b", "Cleared"],
  again: ["#2f7fd1", "Cleared, and due again"],
  earlier: ["#1fa3a3", "Cleared during the snowfall"],
  partly: ["#8e5bc4", "Cleared on one side"],
  waiting: ["#e07b00", "Not cleared yet"],
  unconfirmed: ["#7d8996", "Planned for earlier, not confirmed"],
  unplanned: [STREET_GREY, "No clearing is planned"],
};
const MOST_FOUND = 6;

const clearing = readData("clearing"), streetMap = new StreetMap(), { lines } = streetMap;
const spell = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: clearing.timezone, hour12: clearing.isUs, ...options });
const [hours, days] = [spell({ timeStyle: "short" }), spell({ weekday: "short", day: "numeric", month: "short" })];
const plain = (text) => text.normalize("NFKD").replace(/[^\p{L}\p{N}]/gu, "").toLowerCase().replaceAll("ß", "ss");
const inState = Object.keys(STATES).map((state) => [state, lines.all.filter((line) => clearing.state[line] === state)]);
const streets = new Map();
for (const line of lines.all) {
  const name = streetMap.name(line);
  if (name) (streets.get(name) ?? streets.set(name, []).get(name)).push(line);
}
let picked = [];

// The day is named where it is not that of the moment before.
function time(seconds, beforeS = clearing.asOfS) {
  const day = days.format(1000 * seconds);
  return `${day === days.format(1000 * beforeS) ? "" : `${day}, `}${hours.format(1000 * seconds)}`;
}

function range(key, blocks) {
  const known = blocks.map((line) => clearing[key][line]).filter((each) => each !== null);
  return known.length ? [Math.min(...known), Math.max(...known)] : null;
}

// Of blocks that are all in one state.
function sentence(state, blocks) {
  const last = range("clearedS", blocks), due = range("dueS", blocks), said = [`${STATES[state][1]}.`];
  if (last) {
    const [from, to] = last;
    said.push(from === to ? `Last pass at about ${time(from)}.` : `Last passes from ${time(from)} to ${time(to, from)}.`);
  }
  if (due) {
    const from = due[0], to = due[1] + clearing.windowS;
    if (from > clearing.nowS) said.push(`Due between ${time(from)} and ${time(to, from)}.`);
    else said.push(to > clearing.nowS ? `Due by about ${time(to)}.` : "Due about now.");
  }
  return said.join(" ");
}

function account(blocks) {
  const priorities = [...new Set(blocks.map((line) => clearing.priority[line]).filter(Boolean))].sort((a, b) => a - b);
  const length = (some) => some.reduce((sum, line) => sum + lines.lengths[line], 0);
  const said = Object.keys(STATES).flatMap((state) => {
    const own = blocks.filter((line) => clearing.state[line] === state);
    const share = Math.min(Math.max(Math.round((100 * length(own)) / length(blocks)), 1), 99);
    return own.length ? [`${own.length < blocks.length ? `${share} % of it: ` : ""}${sentence(state, own)}`] : [];
  });
  return priorities.length ? [`Priority ${priorities.join(" and ")}`, ...said] : said;
}

function pick(name) {
  picked = streets.get(name);
  streetMap.show(lines.bounds(picked));
  streetMap.redraw();
  history.replaceState(null, "", `#${encodeURIComponent(name)}`); // a reload or a bookmark keeps it
}

function find() {
  const text = byId("find").value, wanted = plain(text.replace(/^\s*\d+\w?\s+(?=\S)|[\s,]+\d+\s?\w?\s*$/, ""));
  const like = (part) => (part ? [...streets.keys()].filter((name) => plain(name).includes(part)) : []);
  const asTyped = like(plain(text)); // "5 Main Street" is an address, and "Street 5" may be a name
  const names = (asTyped.length ? asTyped : like(wanted)).sort((a, b) => a.length - b.length || a.localeCompare(b));
  const rows = names.slice(0, MOST_FOUND).map((name) => {
    const row = element("button");
    row.append(element("b", name), ...account(streets.get(name)).map((said) => element("div", said)));
    row.addEventListener("click", () => pick(name));
    return row;
  });
  if (names.length > MOST_FOUND) rows.push(element("p", `${names.length - MOST_FOUND} more. Type more of the name.`));
  if (text.trim() && !names.length) rows.push(element("p", "No street here has that name. You can tap yours on the map."));
  byId("found").replaceChildren(...rows);
  if (names.length === 1 || streets.has(text)) pick(streets.has(text) ? text : names[0]);
}

streetMap.describe = (line) => account([line]);
streetMap.paint = (pen) => {
  pen.stroke(lines, picked, { colour: "#ffe066", width: pen.streetWidth + 12 });
  for (const [state, own] of inState) pen.stroke(lines, own, { colour: STATES[state][0], width: pen.streetWidth });
};
for (const [state, own] of inState) {
  const entry = element("span", STATES[state][1]);
  entry.prepend(Object.assign(element("i"), { style: `color: ${STATES[state][0]}` }));
  if (own.length) byId("legend").append(entry);
}
const late = clearing.lagMin ? ` This page is about ${clearing.lagMin} minutes behind the ploughs.` : "";
byId("as-of").textContent = `As of ${time(clearing.asOfS, 0)}.${clearing.hasPlan ? late : " No clearing is under way."}`;
const planned = lines.all.filter((line) => clearing.state[line] !== "unplanned");
streetMap.show(lines.bounds(planned.length ? planned : lines.all));
byId("find").addEventListener("input", find);
byId("find").value = new URLSearchParams(`street=${location.hash.slice(1)}`).get("street");
find();
