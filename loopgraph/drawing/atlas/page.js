// The views of an atlas. The address says which is shown: "#" the grid, "#t5" the diagrams of a
// topology, "#17" the diagram with that index, and a printed form a diagram that has none.

const FILTERS = {
  status: "status", r: "r", S: "S", sign: "sign",
  ghosts: "ghost lines", quarks: "quark loops", gluinos: "gluino loops", quartic: "quartic vertices",
};
const FEW_COUNTS = 6; // more filters for fields and vertices than this are folded away
const BATCH = 48; // tiles that are drawn at a time
const THUMBNAIL = 1.05, IN_SEWING = 1.25, IN_LEGEND = 1.4; // pixels to a point

const byId = (id) => document.getElementById(id);
const form = byId("controls"), controls = form.elements, grid = byId("grid");
const audit = byId("rows"); // the table of an audit, whose first rows are the entries
const entries = data.diagrams.slice(0, data.entries);
const addressed = new Map();
data.diagrams.forEach((diagram, number) => {
  const names = [diagram.index, diagram.text, `n${number}`].filter((name) => name != null);
  const address = names.map(String).find((name) => !addressed.has(name));
  Object.assign(diagram, { number, address, own: number < data.entries });
  addressed.set(address, diagram);
});

// Each field counts its lines and each word its vertices. As in a condition, a colon in front
// keeps a field such as r or S apart from the quantity.
const COUNTS = {};
for (const { fields, words } of data.theories) {
  for (const { key } of fields) COUNTS[`:${key}`] = `${key} lines`;
  for (const word of words) COUNTS[`:${word}`] = `${word} vertices`;
}
const fieldOf = (diagram, letter) =>
  data.theories[diagram.theory].fields.find(({ key }) => key.includes(letter));
const occurring = new Set();
for (const diagram of entries) {
  const keys = [...diagram.fields].map((letter) => fieldOf(diagram, letter).key);
  for (const name of [...keys, ...diagram.words.split(" ")]) {
    diagram[`:${name}`] = (diagram[`:${name}`] ?? 0) + 1;
    occurring.add(`:${name}`);
  }
}
for (const key of Object.keys(COUNTS)) {
  if (!occurring.has(key)) continue;
  FILTERS[key] = COUNTS[key];
  for (const diagram of entries) diagram[key] ??= 0;
}

let waiting = []; // the tiles of the grid that are not drawn yet
let current = null; // the diagram that is open
let last = null; // and the one to come back to in the grid

/** An element. Strings among its children stay text. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function drawn(scene, zoom, description) {
  const svg = make("div", { innerHTML: svgOf(scene, zoom) }).firstChild;
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", description);
  return svg;
}

const counted = (count, one, many = `${one}s`) =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
const linkTo = (diagram) => `#${encodeURIComponent(diagram.address)}`;
const signed = (sign) => (sign > 0 ? "+1" : "\u22121");
const terms = (pairs) => pairs.flatMap(([term, value]) => [make("dt", {}, term), make("dd", {}, value)]);

function numeric(value) {
  const [top, bottom = 1] = String(value).split("/");
  return top / bottom;
}

function compared(one, other) {
  return numeric(one) - numeric(other) || String(one).localeCompare(String(other));
}

function nameOf(diagram) {
  if (diagram.own) return diagram.index == null ? "no index" : `#${diagram.index}`;
  const legs = data.topologies[diagram.topology].legs.texts.length;
  return `${diagram.values.length}-loop kernel ${diagram.fields.slice(0, legs)}`;
}

// The grid

/** A test for what the search box holds: indices and ranges, or part of a printed form. */
function searched() {
  const text = controls.search.value.trim().replace(/^<Diagram (.*)>$/, "$1");
  if (/^#?\d[\d\s,#\u2013-]*$/.test(text)) {
    const runs = [...text.matchAll(/(\d+)(?:\s*[\u2013-]\s*(\d+))?/g)];
    return ({ index }) => index != null && runs.some(([, a, b]) => +a <= index && index <= +(b ?? a));
  }
  const tidy = text.replace(/[\s,]+/g, " ").replace(/ ?([()]) ?/g, "$1");
  return (diagram) => diagram.text.includes(tidy);
}

/** The entries that pass the search and the filters, in the order that is asked for. */
function selection() {
  const set = Object.keys(FILTERS).filter((key) => controls[key]?.value);
  const passes = (diagram) => set.every((key) => String(diagram[key]) === controls[key].value);
  const key = controls.sort.value || "number", sense = controls.descending.checked ? -1 : 1;
  return entries.filter(searched()).filter(passes).sort((a, b) => sense * compared(a[key], b[key]));
}

function diagramTile(diagram) {
  const wrong = diagram.status && diagram.status !== "ok";
  const weight = diagram.weight == null ? "" : `weight ${diagram.weight}, `;
  return make(
    "a", { className: wrong ? "tile wrong" : "tile", href: linkTo(diagram) },
    drawn(sceneOf(diagram), THUMBNAIL, diagram.text),
    make("strong", {}, nameOf(diagram) + (wrong ? ` \u2717 ${diagram.status}` : "")),
    make("small", {}, `${weight}sign ${signed(diagram.sign)}`),
    make("small", {}, `r = ${diagram.r}, S = ${diagram.S}`),
  );
}

function topologyTile(group) {
  const [first] = group, indices = group.map(({ index }) => index).filter((index) => index != null);
  const low = Math.min(...indices), high = Math.max(...indices);
  const run = high - low < indices.length ? `\u2013${high}` : ", \u2026";
  const wrong = group.filter(({ status }) => status && status !== "ok").length;
  const href = group.length > 1 ? `#t${first.topology}` : linkTo(first);
  return make(
    "a", { className: wrong ? "tile wrong" : "tile", href },
    drawn(sceneOf(first, { bare: true }), THUMBNAIL, `The topology of ${first.text}`),
    make("strong", {}, indices.length > 1 ? `#${low}${run}` : nameOf(first)),
    make("small", {}, counted(group.length, "diagram") + (wrong ? `, ${wrong} wrong` : "")),
    make("small", {}, `r = ${first.r}, S = ${first.S}`),
  );
}

function drawMore(count = BATCH) {
  grid.append(...waiting.splice(0, count).map((draw) => draw()));
  byId("more").hidden = !waiting.length;
}

/** Fill the grid, far enough to hold a `wanted` diagram, and return the tile of that. */
function showGrid(wanted) {
  const topology = /^#t(\d+)$/.exec(location.hash)?.[1];
  const chosen = selection().filter((diagram) => !topology || diagram.topology === +topology);
  const groups = new Map(chosen.map((diagram) => [diagram.topology, []]));
  for (const diagram of chosen) groups.get(diagram.topology).push(diagram);
  const grouped = controls.grouped.checked && !topology && !controls.search.value.trim();
  const tiles = grouped ? [...groups.values()] : chosen.map((diagram) => [diagram]);
  byId("all").hidden = !topology;
  byId("count").textContent =
    `${chosen.length.toLocaleString("en")} of ${counted(entries.length, "diagram")}, ` +
    `in ${counted(groups.size, "topology", "topologies")}`;
  waiting = tiles.map((group) => () => (grouped ? topologyTile(group) : diagramTile(group[0])));
  const place = tiles.findIndex((group) => group.includes(wanted));
  grid.replaceChildren();
  drawMore(place + BATCH + 1);
  return grid.children[place];
}

// One diagram

/** The large picture, and how much larger than natural it is best printed. */
function mainScene() {
  const { momenta, zoom } = data.topologies[current.topology];
  const labels = byId("momenta").checked ? momenta : null;
  return [sceneOf(current, { values: byId("values").checked, labels }), labels ? zoom : 1];
}

function showPicture() {
  const zoom = 1.8 * data.topologies[current.topology].zoom;
  byId("picture").replaceChildren(drawn(mainScene()[0], zoom, current.text));
  byId("value-key").hidden = !byId("values").checked || !current.values.length;
}

function flowsOf(diagram) {
  const vertices = diagram.text.match(/\(.*?\)/g);
  const end = (node) => (node < 0 ? `leg ${-node}` : vertices[node]);
  return data.topologies[diagram.topology].flows.map(([tail, head, momentum], i) => {
    const { species } = fieldOf(diagram, diagram.fields[i]);
    const against = diagram.against?.includes(i) ? ", against its arrow" : "";
    return [momentum, `${species}, flowing from ${end(tail)} to ${end(head)}${against}`];
  });
}

function sewingOf(diagram, position) {
  const topology = data.topologies[diagram.topology], sewing = topology.sewings[position];
  const parent = data.diagrams[diagram.parents[position]];
  const before = drawn(sceneOf(parent, { marked: sewing.before, labels: sewing.legs }), IN_SEWING, parent.text);
  const after = sceneOf(diagram, { marked: sewing.after, labels: topology.numbers });
  const factor = sewing.factor ? `\u00d7 ${sewing.factor}` : "";
  return make(
    "div", { className: "sewing" },
    parent.values.length
      ? make("a", { className: "tile", href: linkTo(parent) }, before, make("small", {}, nameOf(parent)))
      : make("div", {}, before),
    make("div", { className: "arrow" }, make("code", {}, sewing.division), make("span", {}, "\u2192"), factor),
    make("div", {}, drawn(after, IN_SEWING, "The result, with the comb and the new line marked")),
  );
}

function originsOf(diagram) {
  const { kernels, parents } = diagram;
  if (kernels?.length) {
    const tiles = kernels.map((number) => diagramTile(data.diagrams[number]));
    return [`Reducible: tree lines and ${counted(kernels.length, "kernel")}`, tiles];
  }
  if (kernels) return ["A tree, which no sewing makes", []];
  if (!parents) return ["Its kernel is too large to search for the sewings", []];
  const sewings = parents.map((_, position) => sewingOf(diagram, position));
  return [parents.length ? `Made by ${counted(parents.length, "sewing")}` : "No sewing makes it", sewings];
}

function findingsOf(diagram) {
  if (!audit || !diagram.own) return [];
  const headings = [...audit.tHead.rows[0].cells], { cells } = audit.tBodies[0].rows[diagram.number];
  const pairs = headings.map((heading, i) => [heading.textContent, cells[i].textContent]);
  const verdict = diagram.problems.map((problem) => make("p", { className: "wrong" }, make("strong", {}, problem)));
  return [make("h3", {}, "Audit"), ...verdict, make("dl", {}, ...terms(pairs))];
}

function showDiagram(diagram) {
  const order = selection(), place = order.indexOf(diagram);
  const neighbours = place < 0 ? [] : [order[place - 1], order[place + 1]].map((d) => d && linkTo(d));
  const links = { previous: neighbours[0], next: neighbours[1], up: diagram.own && `#t${diagram.topology}` };
  for (const [id, href] of Object.entries(links)) {
    if (href) byId(id).href = href;
    else byId(id).removeAttribute("href");
  }
  const facts = [
    ["weight", diagram.weight], ["sign", signed(diagram.sign)],
    ["loop values", diagram.values.join(", ") || "none"], ["r", diagram.r], ["S", diagram.S],
    ["g", diagram.g ?? "undefined"],
    ...["ghosts", "quarks", "gluinos", "quartic"].map((key) => [FILTERS[key], diagram[key]]),
  ];
  const [heading, origins] = originsOf(diagram);
  byId("name").textContent = nameOf(diagram);
  byId("printed").textContent = diagram.text;
  byId("facts").replaceChildren(...terms(facts.filter(([, value]) => value != null)));
  byId("flows").replaceChildren(...terms(flowsOf(diagram)));
  byId("findings").replaceChildren(...findingsOf(diagram));
  byId("made").textContent = heading;
  byId("sewing-key").hidden = !diagram.parents?.length;
  byId("origins").replaceChildren(...origins);
  byId("copied").textContent = "";
  byId("source").hidden = true;
  showPicture();
}

async function copy(kind) {
  const [scene, zoom] = mainScene(), source = byId("source");
  source.value = {
    SVG: () => svgOf(scene, (zoom * 96) / 72, data.svgColours),
    TikZ: () => tikzOf(scene, zoom),
    "printed form": () => current.text,
    link: () => location.href,
  }[kind]();
  source.hidden = false;
  try {
    await navigator.clipboard.writeText(source.value);
    byId("copied").textContent = `Copied the ${kind}.`;
  } catch {
    source.select();
    byId("copied").textContent = "The browser keeps its clipboard closed: copy the text below.";
  }
}

// Finding the way

function route() {
  let address = location.hash.slice(1);
  try {
    address = decodeURIComponent(address);
  } catch {
    // A link that was cut short is looked up as it is.
  }
  current = addressed.get(address) ?? data.diagrams.find(({ text }) => text === address);
  if (current && !data.topologies[current.topology].legs) current = null; // a comb has no page
  byId("overview").hidden = Boolean(current);
  byId("diagram").hidden = !current;
  if (current) {
    showDiagram(current);
    if (current.own) last = current;
    byId("name").focus({ preventScroll: true });
    scrollTo(0, 0);
    return;
  }
  const tile = showGrid(last), inTopology = /^t\d+$/.test(address);
  if (inTopology && !tile) last = selection().find(({ topology }) => `t${topology}` === address);
  (tile ?? (inTopology ? grid.firstChild : null))?.focus();
  if (address && !inTopology) byId("count").prepend(`There is no diagram ${address} here. `);
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.target.matches("select, textarea, [type=search]")) return;
  const across = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -across, ArrowDown: across }[event.key];
  if (event.key === "/") {
    if (current) history.pushState(null, "", "#"), route();
    controls.search.focus();
  } else if (event.key === "Escape") {
    const inGroup = current?.own && controls.grouped.checked && !controls.search.value;
    const shared = inGroup && selection().some((d) => d !== current && d.topology === current.topology);
    if (current && !current.own && last) location.hash = linkTo(last);
    else location.hash = shared ? `t${current.topology}` : "";
  } else if (current && ["ArrowLeft", "ArrowRight"].includes(event.key)) {
    byId(step < 0 ? "previous" : "next").click();
  } else if (step && event.target.parentElement === grid) {
    const place = [...grid.children].indexOf(event.target) + step;
    if (place >= grid.children.length) drawMore();
    grid.children[place]?.focus();
  } else {
    return;
  }
  event.preventDefault();
}

for (const [key, name] of Object.entries(FILTERS)) {
  if (!(key in entries[0])) continue;
  const values = [...new Set(entries.map((diagram) => diagram[key]))].sort(compared);
  const options = values.map((value) => new Option(key === "sign" ? signed(value) : value, value));
  const select = make("select", { name: key }, new Option("any", ""), ...options);
  byId(key in COUNTS ? "counts" : "filters").append(make("label", {}, name, select));
  controls.sort.append(new Option(name, key));
}
byId("counts").parentElement.open = occurring.size <= FEW_COUNTS;
for (const { name, fields } of data.theories) {
  const samples = fields.map((field) => make("span", {}, drawn(sampleOf(field), IN_LEGEND, "stroke"), field.name));
  const heading = data.theories.length > 1 ? [make("strong", {}, name)] : [];
  byId("legend").append(make("p", { className: "key" }, ...heading, ...samples));
}
controls.grouped.defaultChecked = !audit;
form.addEventListener("input", () => showGrid());
form.addEventListener("reset", () => setTimeout(showGrid));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (grid.children.length === 1) grid.firstChild.click();
  else grid.firstChild?.focus();
});
byId("more").addEventListener("click", () => drawMore());
byId("layers").addEventListener("input", showPicture);
byId("copy").addEventListener("click", ({ target }) => target.value && copy(target.value));
if (!audit) {
  // An audit's table stands under the grid, which must not grow as one scrolls towards it.
  const nearEnd = ([more]) => more.isIntersecting && drawMore();
  new IntersectionObserver(nearEnd, { rootMargin: "600px" }).observe(byId("more"));
}
addEventListener("hashchange", route);
addEventListener("keydown", onKey);
route();
