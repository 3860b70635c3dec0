// Puts the guide's view on the screen. All names go in as text.

const byId = (id) => document.getElementById(id);
const STATE_WORDS = { off: "Off the route", round: "Going round the block", waiting: "At the depot", finished: "Finished" };

function write(texts) {
  for (const [id, text] of Object.entries(texts)) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
}

function showMessage(say, street) {
  document.body.dataset.state = "idle";
  write({ distance: "", say, street, change: "", then: "", blade: "", job: "", here: "", progress: "" });
}

function showView(guide, view, words, nowS) {
  const { state, next, then, job, now, lap } = view, { data, route } = guide;
  const [path, mirrored] = arrowOf(next.say, route.keepsRight), isDriving = state === "driving";
  const change = words.bladeChange(view);
  document.body.dataset.state = state;
  byId("arrow").setAttribute("d", path);
  byId("arrow").setAttribute("transform", mirrored ? "matrix(-1 0 0 1 100 0)" : "");
  byId("blade").className = now?.sweep ? "down" : "";
  byId("change").className = next.sweep ? "down" : "";
  write({
    distance: next.inM < 10 ? "Now" : words.length(next.inM),
    say: next.say,
    street: next.leavesAtS ? `until ${words.time(next.leavesAtS)}` : next.street,
    change: change && `From there: ${change.toLowerCase()}`,
    then: then ? `Then: ${words.instruction(then)}` : "",
    blade: isDriving ? words.blade(now) : STATE_WORDS[state],
    job: job ? `${job.say}${job.inM < 10 ? "" : ` in ${words.length(job.inM)}`}` : "",
    here: view.isTurning ? `Here: ${now.say}` : "",
    progress: `${lap ? `Lap ${lap} of ${data.laps} · ` : ""}${words.length(view.leftM)} to go`,
  });
  if (state === "waiting") {
    write({ distance: words.time(next.leavesAtS), street: `Leave in ${words.wait(next.leavesAtS - nowS)}` });
  } else if (state === "finished") {
    write({ distance: "Done", say: "The route is finished", progress: "" });
  } else if (isDriving && !guide.follower.atM && nowS < data.startsAtS) {
    write({ distance: words.time(data.startsAtS) });
  }
}

let newsTimer;

function showNews(text) {
  write({ news: text });
  clearTimeout(newsTimer);
  newsTimer = setTimeout(() => write({ news: "" }), 20000);
}

function offerStreets(choices, chosen) {
  const buttons = choices.map((choice) => {
    const button = document.createElement("button"), label = document.createElement("small");
    label.textContent = choice.label;
    button.append(label, choice.name || "Unnamed street");
    button.addEventListener("click", () => chosen(choice));
    return button;
  });
  byId("choices").replaceChildren(...buttons);
  byId("which").showModal();
}
