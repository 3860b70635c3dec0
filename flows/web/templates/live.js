// Renews the supervisor's page, and sends its orders.

const RENEW_MS = 3000, PATIENCE_MS = 20000;
const part = (id) => document.getElementById(id);
const make = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
const first = JSON.parse(part("state").textContent), shownPanels = {};
const liveMap = first.map ? new LiveMap(pickBlock) : null;
let pageKey = first.key, heardAt = new Date(), isSending = false;

// A link that holds the password may open the page, but `fetch` refuses such an address.
async function ask(path, options = {}) {
  const address = new URL(path, location.origin + location.pathname);
  const answer = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS), ...options });
  const body = await answer.json();
  if (!answer.ok) throw Object.assign(new Error(body.detail), { isRefusal: true });
  return body;
}

async function renew() {
  try {
    const state = await ask(`${first.address}live`);
    if (state.map !== first.map) return location.reload();
    for (const [id, html] of Object.entries(state.panels)) {
      if (shownPanels[id] === html) continue;
      const scrolled = part(id).querySelector(".scroll")?.scrollTop;
      part(id).innerHTML = shownPanels[id] = html;
      part(id).querySelector(".scroll")?.scrollTo(0, scrolled);
    }
    liveMap?.update(state);
    [pageKey, heardAt] = [state.key, new Date()];
    part("cut-off").hidden = true;
  } catch {
    part("cut-off").textContent = `No answer from the service. This is how things stood at ${heardAt.toLocaleTimeString()}.`;
    part("cut-off").hidden = false;
  }
  setTimeout(renew, RENEW_MS);
}

// The sheet at the foot of the page asks and answers. Each choice is a label and an order.
function say(lines, choices = []) {
  const row = Object.assign(make("p", ""), { className: "buttons" });
  row.append(...choices.map(([label, order]) => Object.assign(make("button", label), { onclick: () => send(order) })));
  part("sheet").firstChild.replaceChildren(...lines.map((line, n) => make(n ? "p" : "b", line)), row);
  part("sheet").hidden = false;
}

async function send(order) {
  if (isSending) return;
  isSending = true;
  // A second try carries the same id, so it counts once.
  order = { id: `page-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`, area: AREA, kind: "replan", ...order };
  say(["Sending…"]);
  try {
    const headers = { "Content-Type": "application/json", "X-Page-Key": pageKey };
    const { said } = await ask("orders", { method: "POST", headers, body: JSON.stringify(order) });
    say(["Taken.", ...said]);
  } catch (error) {
    if (error.isRefusal) say(["Not taken.", error.message]);
    else say(["The service did not answer."], [["Send again", order]]);
  }
  liveMap?.pick([]);
  isSending = false;
}

async function pickBlock(line) {
  const place = liveMap.lines.along(line, 0.5), { lat, lng } = toLatLng(place.x, place.y);
  try {
    const { subject, ends, lines } = await ask(`${first.address}block?at=${lat.toFixed(6)},${lng.toFixed(6)}`);
    const order = (key) => ({ [key]: [subject] });
    const choices = liveMap.closed.includes(line)
      ? [["Open this block", order("open")]]
      : [["Close this block", order("close")], ["Clear it first", order("first")],
         ["It is done", order("done")], ["It is not done", order("not_done")]];
    liveMap.pick(lines);
    const title = `${liveMap.name(line) || "Unnamed street"}${ends.length ? `, by ${ends.join(" and ")}` : ""}`;
    say([title, ...liveMap.describe(line)], choices);
  } catch (error) {
    say([error.isRefusal ? error.message : "The service did not answer."]);
  }
}

document.addEventListener("click", ({ target }) => {
  const { order, ask: question, find } = target.dataset ?? {};
  if (order) say([question], [["Yes", JSON.parse(order)]]);
  if (find) liveMap.find(find);
});
part("snow").addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target, key = event.submitter.name, cm = form.depth.value * form.dataset.cm;
  const snow = `${form.depth.value} ${form.dataset.cm === "1" ? "cm" : "in"}`;
  if (key === "snow_cm") say([`Plan for ${snow}?`], [["Yes", { kind: "snowfall", snow_cm: cm }]]);
  else say([`Has ${snow} fallen in this storm so far?`], [["Yes", { fallen_cm: cm }]]);
});
part("sheet").lastChild.addEventListener("click", () => {
  part("sheet").hidden = true;
  liveMap?.pick([]);
});
liveMap?.update(first);
liveMap?.refit(); // the legend has taken its room
setTimeout(renew, RENEW_MS);
