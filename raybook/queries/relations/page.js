// Users' text reaches the page only as text nodes.
const { relations, splits, total, remarks } = JSON.parse(document.getElementById("data").textContent);
const LISTED_AT_A_TIME = 100, LONGEST_LABEL = 28;
const byId = id => document.getElementById(id);
const number = value => value.toLocaleString("en");
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const shortened = text => [...text].length > LONGEST_LABEL ? [...text].slice(0, LONGEST_LABEL - 1).join("") + "…" : text;
const ruler = document.createElement("canvas").getContext("2d");
let matching = [], chosen = null, listed = LISTED_AT_A_TIME;

function element(tag, attributes, ...children) {
  const isDrawn = ["g", "path", "rect", "text", "title"].includes(tag);
  const made = isDrawn ? document.createElementNS(byId("network").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function fillMenu(menu, valuesOf) {
  const counts = new Map();
  for (const relation of relations) {
    for (const value of valuesOf(relation)) if (value) counts.set(value, (counts.get(value) || 0) + relation.count);
  }
  const commonest = [...counts].sort((one, other) => other[1] - one[1]).map(([value]) => value);
  menu.append(new Option("all", ""), ...commonest.map(value => new Option(value, value)));
  return menu;
}

const splitMenus = splits.map((name, place) => fillMenu(element("select", {}), relation => [relation.by[place]]));

function fits(relation) {
  const query = byId("search").value.trim().toLowerCase(), type = byId("type").value;
  const ends = [relation.source, relation.target].map(end => end.toLowerCase());
  const said = `${ends[0]} ${relation.relation} ${ends[1]}`;
  const isFound = /^".+"$/.test(query) ? ends.includes(query.slice(1, -1)) : query.split(/\s+/).every(word => said.includes(word));
  return isFound && relation.count >= Number(byId("least").value)
    && ["", relation.relation].includes(byId("relation").value)
    && ["", relation.source_type, relation.target_type].includes(type)
    && splitMenus.every((menu, place) => ["", relation.by[place]].includes(menu.value));
}

function wording(relation) {
  const split = relation.by.length ? [" ", element("small", { dir: "auto" }, relation.by.join(", "))] : [];
  const [source, target] = [relation.source, relation.target].map(end => element("bdi", {}, end));
  return element("span", {}, source, " ", element("i", {}, relation.relation), " ", target, ...split);
}

function choose(relation) {
  chosen = relation;
  for (const button of byId("list").querySelectorAll("button")) button.setAttribute("aria-pressed", button.relation === relation);
  for (const edge of byId("network").querySelectorAll(".edge")) edge.classList.toggle("chosen", edge.relation === relation);
  if (!relation) return byId("details").replaceChildren();
  const shown = relation.examples.length < relation.count ? `, of which these are ${relation.examples.length}` : "";
  byId("details").replaceChildren(
    element("h2", {}, wording(relation)),
    element("small", {}, `${plural(relation.count, "sentence")} in ${plural(relation.documents, "document")}${shown}`),
    ...relation.examples.map(it => element("blockquote", { dir: "auto" }, it.text || "", element("small", {}, it.sentence_id || ""))),
  );
}

function list() {
  byId("list").replaceChildren(...matching.slice(0, listed).map((relation, place) => {
    const button = element("button", { tabindex: place ? -1 : 0 }, element("b", {}, number(relation.count)), wording(relation));
    return element("li", {}, Object.assign(button, { relation, onclick: () => choose(relation) }));
  }));
  byId("more").hidden = matching.length <= listed;
}

// Where the line from a point towards a node's centre meets its box.
function border(node, point) {
  const across = point.x - node.x, down = point.y - node.y;
  const share = Math.min((node.width / 2 + 3) / Math.abs(across), (node.height / 2 + 3) / Math.abs(down), 1);
  return { x: node.x + across * share, y: node.y + down * share };
}

function drawEdge({ from, to, relation, rank, siblings }) {
  const isLoop = from === to, sign = from.place <= to.place ? 1 : -1;
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const normal = { x: sign * (from.y - to.y) / length, y: sign * (to.x - from.x) / length };
  const bend = (rank - (siblings.count - 1) / 2) * (30 + 60 * Math.abs(normal.x));
  const control = isLoop ? { x: from.x, y: from.y - 55 - 28 * rank }
    : { x: (from.x + to.x) / 2 + normal.x * bend, y: (from.y + to.y) / 2 + normal.y * bend };
  const start = isLoop ? { x: from.x - 14, y: from.y - from.height / 2 } : border(from, control);
  const end = isLoop ? { x: from.x + 14, y: start.y } : border(to, control);
  const curve = `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`;
  const angle = Math.atan2(end.y - control.y, end.x - control.x) * 180 / Math.PI;
  const middle = axis => (start[axis] + 2 * control[axis] + end[axis]) / 4;
  const edge = element("g", { class: "edge" },
    element("title", {}, `${relation.source} ${relation.relation} ${relation.target}: ${number(relation.count)}`),
    element("path", { class: "reach", d: curve }),
    element("path", { class: "line", d: curve, "stroke-width": 1 + 2.5 * Math.sqrt(relation.count / matching[0].count) }),
    element("path", { class: "arrow", d: "M2 0L-9 5V-5z", transform: `translate(${end.x} ${end.y}) rotate(${angle})` }),
    element("text", { x: middle("x"), y: middle("y") }, shortened(relation.relation)));
  return Object.assign(edge, { relation, onclick: () => choose(relation) });
}

function drawNode({ name, type, x, y, width, height }) {
  const kind = ["PERSON", "ORG", "GPE", "LOC", "FAC"].includes(type) ? type : type ? "named" : "term";
  const node = element("g", { class: `node ${kind}` },
    element("title", {}, type ? `${name} (${type})` : name),
    element("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 7 }),
    element("text", { x, y }, shortened(name)));
  node.onclick = () => { byId("search").value = `"${name}"`; update(); };
  return node;
}

function draw(drawn) {
  const nodes = new Map(), pairs = new Map();
  ruler.font = getComputedStyle(document.body).font;
  const nodeOf = (name, type) => {
    const width = ruler.measureText(shortened(name)).width + 16;
    if (!nodes.has(name)) nodes.set(name, { name, type, width, height: 24, place: nodes.size });
    return nodes.get(name);
  };
  const edges = drawn.map(relation => {
    const from = nodeOf(relation.source, relation.source_type), to = nodeOf(relation.target, relation.target_type);
    const pair = [from.place, to.place].sort().join();
    if (!pairs.has(pair)) pairs.set(pair, { count: 0 });
    return { from, to, relation, siblings: pairs.get(pair), rank: pairs.get(pair).count++ };
  });
  // Room for the curves that bend away from a node.
  const available = byId("canvas").clientWidth - 18, { width, height } = layOut([...nodes.values()], edges, available);
  const network = byId("network"), scale = Math.max(Math.min(available / width, 1), SMALLEST_SCALE), margin = 36;
  network.setAttribute("viewBox", `0 ${-margin} ${width} ${height + 2 * margin}`);
  network.setAttribute("width", width * scale);
  network.setAttribute("height", (height + 2 * margin) * scale);
  network.replaceChildren(...edges.map(drawEdge), ...[...nodes.values()].map(drawNode));
}

function update() {
  matching = relations.filter(fits);
  listed = LISTED_AT_A_TIME;
  const drawn = matching.slice(0, Number(byId("drawn").value));
  const filtered = matching.length < relations.length ? " that fit" : "";
  const absent = total > relations.length
    ? ` This page holds the strongest ${number(relations.length)} of all ${number(total)}; a CSV or Parquet file holds the rest too.` : "";
  byId("status").textContent = (matching.length
    ? `The network shows ${drawn.length < matching.length ? `the strongest ${drawn.length} of ` : ""}${plural(matching.length, "relation")}${filtered}.`
    : "No relation fits.") + absent;
  list();
  draw(drawn);
  choose(matching.includes(chosen) ? chosen : matching[0]);
}

byId("list").onkeydown = event => {
  const buttons = [...byId("list").querySelectorAll("button")], place = buttons.indexOf(event.target);
  const next = buttons[{ ArrowDown: place + 1, ArrowUp: place - 1, Home: 0, End: buttons.length - 1 }[event.key]];
  if (!next) return;
  event.preventDefault();
  [event.target.tabIndex, next.tabIndex] = [-1, 0];
  next.focus();
  choose(next.relation);
};
byId("more").onclick = () => {
  listed += LISTED_AT_A_TIME;
  list();
  choose(chosen);
  byId("list").querySelectorAll("button")[listed - LISTED_AT_A_TIME].focus();
};
fillMenu(byId("relation"), relation => [relation.relation]);
fillMenu(byId("type"), relation => [relation.source_type, relation.target_type]);
splitMenus.forEach((menu, place) => byId("filters").append(element("label", {}, `${splits[place]} `, menu)));
byId("remarks").append(...remarks.map(remark => element("li", {}, remark)));
byId("remarks").parentNode.hidden = !remarks.length;
byId("filters").oninput = update;
byId("filters").onsubmit = event => event.preventDefault();
window.onresize = () => { draw(matching.slice(0, Number(byId("drawn").value))); choose(chosen); };
update();
