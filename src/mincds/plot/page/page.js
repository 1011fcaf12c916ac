// The map and its panel. A name only ever becomes the text of an element, never markup.

const COLOURS = { blue: "#0072B2", sky: "#56B4E9", green: "#009E73", red: "#D55E00", orange: "#E69F00", purple: "#CC79A7" };
const LOOKS = {
  candidate: { words: "unused candidate", radius: 2, color: "#bbb", fillColor: "#bbb" },
  served: { words: "served node", radius: 3.5, color: "#777", fillColor: "white" },
  unreachable: { words: "unreachable", radius: 4.5, color: "white", fillColor: COLOURS.purple },
  relay: { words: "relay", radius: 5.5, color: "white", fillColor: COLOURS.blue },
  gateway: { words: "gateway", radius: 7, color: "white", fillColor: COLOURS.green },
};
const RINGS = {
  weak: { words: "single point of failure", radius: 9, color: COLOURS.red, weight: 1.5 },
  added: { words: "added relay", radius: 12, color: COLOURS.orange, weight: 3 },
  removed: { words: "removed relay", radius: 8, color: "#222", weight: 2, dashArray: "3 3" },
};
const MOST_NAMES_LISTED = 200;
const MOST_MATCHES = 12;
const flags = Object.fromEntries(
  ["added", "removed", "forbidden", "required", "avoidable", "madeUp"].map((key) => [key, new Set(plan[key])]),
);

const byId = (id) => document.getElementById(id);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const nameOf = (node) => (plan.labels?.[node] ? `${plan.labels[node]} (${plan.names[node]})` : plan.names[node]);

function element(tag, children = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const isMap = plan.kind === "map";
const map = L.map("map", {
  crs: isMap ? L.CRS.EPSG3857 : L.CRS.Simple,
  renderer: L.canvas({ tolerance: L.Browser.mobile ? 8 : 3 }),
  minZoom: isMap ? 1 : -8,
  maxZoom: isMap ? 22 : 12,
  zoomSnap: 0.25,
});
map.attributionControl.setPrefix("mincds, with Leaflet");
map.fitBounds(plan.frame, { padding: [25, 25], maxZoom: isMap ? 19 : 4 });

// Marks shrink while many are in view, so that a city is no blob.
function markScale() {
  const view = map.getBounds();
  const inView = plan.points.reduce((count, point) => count + view.contains(point), 0);
  return Math.max(0.25, Math.min(1, Math.sqrt((map.getSize().x * map.getSize().y) / 2500 / (inView + 1))));
}
let scale = markScale();

function mark(node, look, more = {}) {
  const options = { weight: 1, fillOpacity: 1, ...look, ...more, fullRadius: look.radius, radius: look.radius * scale };
  return L.circleMarker(plan.points[node], options);
}

const rings = (members, look) => members.map((node) => mark(node, look, { fill: false, interactive: false }));
const lines = (pairs, color, weight) =>
  L.polyline(pairs.map((pair) => pair.map((node) => plan.points[node])), { color, weight, interactive: false });
const hopsFrom = (members) => members.filter((node) => plan.next[node] >= 0).map((node) => [node, plan.next[node]]);

const layers = {
  links: L.featureGroup([lines(links, "#ccc", 1)]),
  routes: L.featureGroup([
    lines(hopsFrom(nodes.filter((node) => !isRelay(node))), COLOURS.sky, 1.2),
    lines(hopsFrom(nodes.filter(isRelay)), COLOURS.blue, 2.2),
    lines(plan.spareLinks, COLOURS.blue, 1.6).setStyle({ dashArray: "2 5" }),
  ]),
  "weak points": L.featureGroup(rings(nodes.filter((node) => plan.cutsOff[node] > 0), RINGS.weak)),
  changes: L.featureGroup([...rings(plan.added, RINGS.added), ...rings(plan.removed, RINGS.removed)]),
};
const sites = L.featureGroup(
  Object.entries(LOOKS).flatMap(([role, look]) =>
    nodes
      .filter((node) => roleOf(node) === role)
      .map((node) => mark(node, look, { node, fillOpacity: flags.madeUp.has(node) ? 0.45 : 1 })),
  ),
);
const highlight = L.featureGroup();

function factsOf(node) {
  const facts = [LOOKS[roleOf(node)].words, ...["required", "forbidden", "added", "removed"].filter((key) => flags[key].has(node))];
  const sentences = [facts.join(", ")];
  const distance = plan.hops[node] < 0 ? "in reserve beyond the hop limit" : counted(plan.hops[node], "hop");
  if (plan.next[node] >= 0) sentences.push(`${distance}, by way of ${nameOf(plan.next[node])}`);
  if (plan.backup[node] >= 0) sentences.push(`second relay: ${nameOf(plan.backup[node])}`);
  if (isRelay(node)) sentences.push(`serves ${counted(plan.load[node], "node")}; its failure cuts off ${plan.cutsOff[node]}`);
  if (flags.madeUp.has(node)) sentences.push("has no position, so its place here is made up");
  return [element("h2", [nameOf(node)]), ...sentences.map((sentence) => element("p", [sentence]))];
}

function nameButtons(members, id, most = MOST_NAMES_LISTED) {
  const buttons = members.slice(0, most).map((node) => element("button", [nameOf(node)], { onclick: () => goTo(node) }));
  const more = members.length > most ? [` and ${(members.length - most).toLocaleString("en")} more`] : [];
  return element("div", [...buttons, ...more], { id, className: "names" });
}

function failureOf(node, lost) {
  if (plan.cutsOff[node] === 0) return [element("p", ["If it fails, no other node loses service."])];
  const count = plan.cutsOff[node];
  const remedy = flags.avoidable.has(node) ? "More relays would help (--failures 1)." : "Only a new link would help.";
  return [
    element("p", [`If it fails, ${counted(count, "node")} lose${count === 1 ? "s" : ""} service:`], { className: "loss" }),
    nameButtons(lost, "lost"),
    element("p", [remedy]),
  ];
}

function select(node) {
  const route = routeFrom(node);
  const lost = isRelay(node) ? cutOffBy(node) : [];
  highlight.clearLayers().addLayer(lines([route], COLOURS.orange, 5));
  for (const other of lost) highlight.addLayer(mark(other, { radius: 6, color: "white", fillColor: COLOURS.red }, { interactive: false }));
  highlight.addLayer(L.circleMarker(plan.points[node], { radius: 11, color: "#222", fill: false, interactive: false }));
  byId("selection").replaceChildren(
    ...factsOf(node),
    ...(isRelay(node) ? failureOf(node, lost) : []),
    ...(route.length > 1 ? [element("p", ["Its route:"]), nameButtons(route, "route")] : []),
  );
  byId("selection").scrollIntoView({ block: "nearest" });
}

function clearSelection() {
  highlight.clearLayers();
  const worst = nodes.filter((node) => plan.cutsOff[node] > 0).sort((one, other) => plan.cutsOff[other] - plan.cutsOff[one]);
  const hint = element("p", ["Click a node for its route, and a relay to see who loses service if it fails."]);
  byId("selection").replaceChildren(hint, ...(worst.length ? ["The weakest points: ", nameButtons(worst.slice(0, 5), "worst")] : []));
}

// Brings into view the node, its route and those that depend on it.
function goTo(node) {
  select(node);
  const closest = Math.max(map.getZoom(), isMap ? 17 : 3);
  map.fitBounds(highlight.getBounds(), { padding: [50, 50], maxZoom: closest, animate: false });
}

function matches() {
  const wanted = byId("search").value.trim().toLowerCase();
  const isExact = (node) => [plan.names[node], plan.labels?.[node]].some((name) => name?.toLowerCase() === wanted);
  const found = wanted ? nodes.filter((node) => nameOf(node).toLowerCase().includes(wanted)) : [];
  return found.sort((one, other) => isExact(other) - isExact(one));
}

function setUpSearch() {
  byId("search").oninput = () => {
    const found = matches();
    byId("matches").replaceChildren(found.length || !byId("search").value ? nameButtons(found, "found", MOST_MATCHES) : "No such node.");
  };
  byId("search").onkeydown = (event) => {
    if (event.key === "Enter" && matches().length) goTo(matches()[0]);
  };
}

function addSwitch(words, layer, checked) {
  const onchange = (event) => {
    if (event.target.checked) layer.addTo(map);
    else layer.remove();
    for (const group of [...Object.values(layers), sites, highlight]) if (map.hasLayer(group)) group.bringToFront();
  };
  byId("layers").append(element("label", [element("input", [], { type: "checkbox", name: words, checked, onchange }), ` ${words}`]));
  if (checked) layer.addTo(map);
}

// OpenStreetMap's policy asks for a Referer, which a page that was opened from a file cannot send.
function setUpTiles() {
  const options = { maxNativeZoom: 19, maxZoom: 22, opacity: 0.7, referrerPolicy: "strict-origin-when-cross-origin" };
  const attribution = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
  if (!plan.tiles && !location.protocol.startsWith("http")) {
    byId("tiles").textContent =
      "No street map: OpenStreetMap refuses tiles to a page opened from a file, which sends no Referer. " +
      "Serve this folder (python -m http.server), or name other tiles with --tiles.";
    return;
  }
  const tiles = L.tileLayer(plan.tiles ?? "https://tile.openstreetmap.org/{z}/{x}/{y}.png", { ...options, attribution: plan.tiles ? "" : attribution });
  tiles.on("tileerror", () => (byId("tiles").textContent = "Some tiles are missing: their server is out of reach, or refuses them."));
  addSwitch("street map", tiles, Boolean(plan.tiles));
}

function setUpLayers() {
  for (const [words, layer] of Object.entries(layers)) if (layer.getLayers().length) addSwitch(words, layer, true);
  if (isMap) setUpTiles();
  sites.addTo(map);
  highlight.addTo(map);
}

function setUpTexts() {
  const [headline, ...rest] = plan.summary;
  byId("headline").textContent = headline;
  if (plan.outside) rest.push(`${counted(plan.outside, "far node")} outside the first view; zoom out to see all`);
  if (plan.madeUp.length) rest.push(`${counted(plan.madeUp.length, "node")} without a position, drawn pale among their neighbours or in rows below`);
  if (plan.isBackboneOnly) rest.push("the network is too large to show whole, so this is its backbone alone");
  else if (!plan.hasAllLinks) rest.push("there are too many links to show, so these are the ones at a relay");
  if (plan.kind === "layout") rest.push("the nodes have no positions, so this is a layout and not a map");
  byId("summary").append(...rest.map((line) => element("p", [line.trim()])));
  const inUse = { weak: plan.cutsOff.some(Boolean), added: plan.added.length, removed: plan.removed.length };
  for (const [key, look] of [...Object.entries(LOOKS).reverse(), ...Object.entries(RINGS)]) {
    if (!(inUse[key] ?? nodes.some((node) => roleOf(node) === key))) continue;
    const style = `border-color: ${look.color === "white" ? look.fillColor : look.color}; background: ${look.fillColor ?? "none"}`;
    byId("legend").append(element("span", [element("span", [], { className: "mark", style }), look.words]));
  }
}

function addScaleBar() {
  const OwnUnits = L.Control.Scale.extend({
    _updateScales(longest) {
      const units = longest * plan.unit;
      const round = this._getRoundNum(units * 1e6) / 1e6;
      this._updateScale(this._mScale, `${round} units`, round / units);
    },
  });
  if (plan.kind !== "layout") new (isMap ? L.Control.Scale : OwnUnits)({ imperial: false }).addTo(map);
}

sites.bindTooltip((layer) => element("div", factsOf(layer.options.node)), { direction: "top", offset: [0, -6] });
sites.on("click", (event) => {
  L.DomEvent.stop(event);
  select(event.propagatedFrom.options.node);
});
map.on("click", clearSelection);
map.on("zoomend", () => {
  scale = markScale();
  for (const group of [sites, highlight, layers["weak points"], layers.changes]) {
    group.eachLayer((layer) => layer.options.fullRadius && layer.setRadius(layer.options.fullRadius * scale));
  }
});
setUpLayers();
setUpSearch();
setUpTexts();
addScaleBar();
clearSelection();
