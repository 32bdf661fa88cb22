// Each live part fetches itself again and is changed in place, so that focus, scrolling and open folds stay as they are.
const PATIENCE_MS = 10000;
const parts = [...document.querySelectorAll("[data-live]")];
const troubles = new Map();
const parse = (html) => new DOMParser().parseFromString(html, "text/html");
const remember = (change) => history.replaceState({ ...history.state, ...change }, "");

function morph(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) return old.data !== fresh.data && (old.data = fresh.data);
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (name === "open" || old.getAttribute(name) === fresh.getAttribute(name)) continue;
    fresh.hasAttribute(name) ? old.setAttribute(name, fresh.getAttribute(name)) : old.removeAttribute(name);
  }
  morphChildren(old, fresh);
}

function morphChildren(old, fresh) {
  const [had, wanted] = [[...old.childNodes], [...fresh.childNodes]];
  // What is new or gone lies between the parts that begin and end alike.
  const kind = (node) => `${node.nodeName} ${node.id} ${node.className}`;
  const shared = Math.min(had.length, wanted.length);
  let [begins, ends] = [0, 0];
  while (begins < shared && kind(had[begins]) === kind(wanted[begins])) begins++;
  while (begins + ends < shared && kind(had.at(-1 - ends)) === kind(wanted.at(-1 - ends))) ends++;
  for (const node of had.slice(begins, had.length - ends)) node.remove();
  for (const node of wanted.slice(begins, wanted.length - ends)) old.insertBefore(node, had[had.length - ends] ?? null);
  for (let at = 0; at < begins; at++) morph(had[at], wanted[at]);
  for (let at = 1; at <= ends; at++) morph(had.at(-at), wanted.at(-at));
}

const tableKey = (part, table, root = part) => `${parts.indexOf(part)} ${[...root.querySelectorAll("table")].indexOf(table)}`;

function show(part, html) {
  const page = parse(html);
  const fresh = page.querySelector("main") ?? page.body;
  for (const table of fresh.querySelectorAll("table")) {
    const sort = history.state?.sorts?.[tableKey(part, table, fresh)];
    if (sort) sortRows(table, ...sort);
  }
  for (const time of fresh.querySelectorAll("time")) time.textContent = new Date(time.dateTime).toLocaleString();
  const followed = part.contains(document.activeElement) && document.activeElement.closest("td a")?.href;
  morphChildren(part, fresh);
  // The focus stays with its result, where that has moved to another row.
  if (followed && document.activeElement.href !== followed)
    [...part.querySelectorAll("td a")].find((link) => link.href === followed)?.focus({ preventScroll: true });
  keepPlace();
}

function report(part, trouble) {
  trouble ? troubles.set(part, trouble) : troubles.delete(part);
  part.classList.toggle("stale", Boolean(trouble));
  const alarm = document.getElementById("offline");
  alarm.hidden = !troubles.size;
  alarm.textContent = troubles.size ? `${troubles.values().next().value} What you see may be out of date.` : "";
}

async function refresh(part) {
  clearTimeout(part.timer);
  const [turn, began] = [(part.turn = (part.turn ?? 0) + 1), performance.now()];
  let pause = 2000;
  try {
    if (!document.hidden || !part.shown) {
      // The other parts may take long to work out, so the quick ones tell whether the server hangs.
      const signal = AbortSignal.timeout(PATIENCE_MS * ("slow" in part.dataset ? 30 : 1));
      const response = await fetch(part.dataset.live + location.search, { signal, cache: "no-cache" });
      const text = await response.text();
      if (turn !== part.turn) return;
      const isAnswer = response.ok || response.status === 400;
      if (response.status === 202) pause = 300;
      else if (isAnswer && text !== part.shown) show(part, (part.shown = text));
      report(part, isAnswer ? "" : (parse(text).querySelector("#message")?.textContent ?? response.statusText));
    }
  } catch (error) {
    if (turn !== part.turn) return;
    report(part, `The dashboard ${error.name === "TimeoutError" ? "hangs" : "does not answer"}.`);
  }
  part.timer = setTimeout(refresh, Math.max(pause, Math.min(10 * (performance.now() - began), 5 * pause)), part);
}

// Parts arrive after the page, which is too late for the browser's own memory of the place.
let place = history.state?.place;
function keepPlace() {
  if (place !== undefined) scrollTo(0, place);
  else if (location.hash && !history.state?.moved) document.getElementById(location.hash.slice(1))?.scrollIntoView();
}
for (const gesture of ["wheel", "touchstart", "keydown", "mousedown"])
  addEventListener(gesture, () => { place = undefined; history.state?.moved || remember({ moved: true }); }, { passive: true });
addEventListener("pagehide", () => remember({ place: place ?? scrollY }));
addEventListener("click", (event) => event.target.closest("a") && remember({ place: scrollY }), true);

document.addEventListener("sorted", (event) => {
  const key = tableKey(event.target.closest("[data-live]"), event.target);
  remember({ sorts: { ...history.state?.sorts, [key]: event.detail } });
});

// Sorting and paging change the address, and leave the rest of the page alone.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-stay][href]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.pushState({ ...history.state, moved: true }, "", link.href);
  link.closest("[data-live]").querySelector(".scroll")?.scrollTo({ top: 0 });
  refresh(link.closest("[data-live]"));
});
addEventListener("popstate", () => parts.forEach(refresh));
addEventListener("pageshow", () => parts.forEach(refresh));
document.addEventListener("visibilitychange", () => document.hidden || parts.forEach(refresh));
document.querySelector("#ask")?.addEventListener("formdata", (event) => {
  event.formData.set("sort", new URLSearchParams(location.search).get("sort") ?? "");
});
