"use strict";
const map = document.getElementById("map");
const scaleBar = document.getElementById("scale");
const whole = (({ x, y, width, height }) => ({ x, y, width, height }))(map.viewBox.baseVal);
const MAX_ZOOM = 200;
const DRAG_PIXELS = 4;
let view = whole;
let chosen = null;
let drag = null;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const unitsPerPixel = () => view.width / map.clientWidth;

function show({ x, y, width, height }) {
  view = { x: clamp(x, 0, whole.width - width), y: clamp(y, 0, whole.height - height), width, height };
  map.setAttribute("viewBox", `${view.x} ${view.y} ${width} ${height}`);
  map.classList.toggle("zoomed", width < whole.width);
  map.style.setProperty("--units-per-pixel", unitsPerPixel());
  map.style.setProperty("--boost", Math.min((whole.width / width) ** 0.3, 2.5));
  if (map.dataset.km) {
    const most = (width * map.dataset.km) / 6;
    const power = 10 ** Math.floor(Math.log10(most));
    const km = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    scaleBar.textContent = `${Number(km.toPrecision(1))} km`;
    scaleBar.style.width = `${km / map.dataset.km / unitsPerPixel()}px`;
  }
}

// `across` and `down` place the fixed point, as shares of the view.
function zoom(factor, across = 0.5, down = 0.5) {
  const width = clamp(view.width / factor, whole.width / MAX_ZOOM, whole.width);
  const height = (width * whole.height) / whole.width;
  const x = view.x + (view.width - width) * across;
  show({ x, y: view.y + (view.height - height) * down, width, height });
}

// Single out a route or a depot's routes. Choosing it again, or nothing, shows all.
function choose(element) {
  const { route, depot } = element?.dataset ?? {};
  const selector = route ? `[data-route="${route}"]` : depot ? `[data-depot="${depot}"]` : null;
  chosen = selector === chosen ? null : selector;
  document.querySelectorAll(".chosen").forEach((node) => node.classList.remove("chosen"));
  if (chosen) document.querySelectorAll(chosen).forEach((node) => node.classList.add("chosen"));
  map.classList.toggle("choosing", chosen !== null);
  if (chosen && !map.contains(element)) map.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

map.addEventListener("wheel", (event) => {
  if (event.deltaY > 0 && view.width === whole.width) return; // Let the page scroll.
  event.preventDefault();
  const box = map.getBoundingClientRect();
  const factor = event.deltaY < 0 ? 1.2 : 1 / 1.2;
  zoom(factor, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
}, { passive: false });
map.addEventListener("pointerdown", (event) => {
  drag = { x: event.clientX, y: event.clientY, view, moved: false };
});
window.addEventListener("pointermove", (event) => {
  if (!drag || !event.buttons) return;
  const [east, south] = [event.clientX - drag.x, event.clientY - drag.y];
  drag.moved ||= Math.hypot(east, south) > DRAG_PIXELS;
  if (drag.moved) {
    show({ ...view, x: drag.view.x - east * unitsPerPixel(), y: drag.view.y - south * unitsPerPixel() });
  }
});
window.addEventListener("pointerup", () => setTimeout(() => (drag = null)));
document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-depot]");
  if (!drag?.moved && (target || map.contains(event.target))) choose(target);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") choose(null);
  if (event.key === "Enter" && event.target.dataset.depot) choose(event.target);
});
document.getElementById("zoom-in").addEventListener("click", () => zoom(1.6));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
document.getElementById("reset").addEventListener("click", () => {
  choose(null);
  show(whole);
});
window.addEventListener("resize", () => show(view));
show(whole);
