// Where the wind comes from, and over which terrain.
import { el, setText } from "../dom.js";
import { compassPoint } from "../format.js";
import { say } from "../words.js";
import { svg } from "./svg.js";

const RING = 66;
const NAMED = ["coast", "flat", "rural", "village", "city", "nl-coast", "nl-open", "nl-built"];

const sweep = ({ from, to }) => (to - from + 360) % 360 || 360;
const holds = (sector, degrees) => degrees != null && (degrees - sector.from + 360) % 360 < sweep(sector);
const terrainName = ({ terrain, z0 }) =>
  NAMED.includes(terrain) ? say(`chart_terrain_${terrain.replace("-", "_")}`) : say("chart_terrain_other", { z0 });

function textAt(selector, degrees, radius, text) {
  const angle = (degrees * Math.PI) / 180;
  return svg(selector, { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) }, text);
}

function drawSector(sector, label) {
  const parting = sweep(sector) < 360 ? Math.min(2, sweep(sector) / 2) : 0;
  const arc = svg("circle", {
    r: RING,
    pathLength: 360,
    "stroke-dasharray": `${sweep(sector) - parting} 360`,
    transform: `rotate(${sector.from - 90 + parting / 2})`,
  });
  return svg("g.sector", {}, arc, textAt("text", sector.from + sweep(sector) / 2, RING, label));
}

function describe(sector, label) {
  const span = label ? `${label}. ${sector.from}°–${sector.to}°` : say("chart_all_round");
  return el("li", {}, el("small", {}, span), terrainName(sector), el("small.upwind", {}, say("chart_upwind")));
}

export function createCompass() {
  const [ring, list, direction] = [svg("g"), el("ul"), el("p")];
  // The arrow flies with the wind, out of the sector that it comes from.
  const needle = svg("path.needle", { d: "M-11-50L0-42 11-50 4 16H15L0 44-15 16H-4z" });
  const points = [0, 90, 180, 270].map((degrees) => textAt("text", degrees, 91, compassPoint(degrees)));
  const rose = svg("svg", { viewBox: "-100 -100 200 200", "aria-hidden": true }, ring, ...points, needle);
  const node = el("section.panel.chart-compass", { hidden: true }, el("h2", {}, say("chart_compass")), direction, rose, list);
  let shown;

  function draw(chart, { status, link }) {
    node.hidden = !chart;
    if (!chart) return;
    const { sectors } = chart;
    if (shown !== (shown = JSON.stringify(sectors))) {
      const label = (i) => (sectors.length > 1 ? i + 1 : "");
      ring.replaceChildren(...sectors.map((sector, i) => drawSector(sector, label(i))));
      list.replaceChildren(...sectors.map((sector, i) => describe(sector, label(i))));
    }
    const sensor = status.sensors.find(({ id }) => id === chart.sensor);
    const from = link === "live" && sensor?.ok ? sensor.direction : null;
    const known = from != null;
    setText(direction, known ? say("chart_direction", { point: compassPoint(from), degrees: Math.round(from) % 360 }) : say("chart_no_direction"));
    needle.setAttribute("visibility", known ? "visible" : "hidden");
    needle.setAttribute("transform", `rotate(${from ?? 0})`);
    sectors.forEach((sector, i) => {
      for (const parent of [ring, list]) parent.children[i].classList.toggle("now", sectors.length > 1 && holds(sector, from));
    });
  }

  return { node, draw };
}
