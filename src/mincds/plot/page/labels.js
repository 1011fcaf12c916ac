// Names beside the nodes. They appear as one zooms in: each where there is room for it, the most telling first.

const MOST_IN_VIEW_FOR_ALL = 250;
const MOST_IN_VIEW = 2000;
const MOST_IN_A_CROWD = 3;
const LETTER_WIDTH = 6.3;
const LINE_HEIGHT = 14;
const names = L.layerGroup();

function writeNames() {
  names.clearLayers();
  const view = map.getBounds();
  const inView = nodes.filter((node) => view.contains(plan.points[node]));
  if (inView.length > MOST_IN_VIEW) return;
  const merit = (node) => 2 * plan.cutsOff[node] + isRelay(node) - 2 * (kinds[node].key === "lone");
  const wanted = inView.filter((node) => inView.length <= MOST_IN_VIEW_FOR_ALL || plan.cutsOff[node] > 0).sort((one, other) => merit(other) - merit(one));
  const spots = new Map(inView.map((node) => [node, map.latLngToContainerPoint(plan.points[node])]));
  const taken = [];
  for (const node of wanted) {
    const spot = spots.get(node);
    const box = L.bounds(spot.add([-4, -LINE_HEIGHT / 2]), spot.add([12 + LETTER_WIDTH * labelOf(node).length, LINE_HEIGHT / 2]));
    const covered = inView.filter((other) => box.contains(spots.get(other))).length;
    const isCloseUp = map.getZoom() >= (isMap ? 18 : 4);
    if ((covered > MOST_IN_A_CROWD && !isCloseUp) || taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    const icon = L.divIcon({ html: element("span", [labelOf(node)]), className: "name", iconSize: null, iconAnchor: [-9, 9] });
    names.addLayer(L.marker(plan.points[node], { icon, interactive: false, keyboard: false }));
  }
}

addSwitch("names", names, true);
map.on("moveend", writeNames);
writeNames();
