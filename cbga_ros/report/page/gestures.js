// Moves the map by mouse, touch and keys, and tells its tool of taps and drags.
//
// A tool may have `tap(pixel)`, `hover(pixel)`, and `grab(pixel)`, which returns `{move(pixel), drop()}`
// to drag something instead of the map.

const TAP_PX = 6;
const KEY_STEP_PX = 40;
export const ZOOM_STEP = 1.5;
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function listenToGestures(map) {
  const { canvas, view } = map;
  const pointers = new Map();
  let press = null;
  const pixelOf = (event) => [event.offsetX, event.offsetY];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    map.onPointer?.(pixelOf(event));
    pointers.set(event.pointerId, pixelOf(event));
    press?.drag?.drop();
    const isFirst = pointers.size === 1;
    press = { start: pixelOf(event), isTap: isFirst, drag: isFirst ? map.tool.grab?.(pixelOf(event)) : null };
  });

  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), pixelOf(event)];
    map.onPointer?.(to);
    if (!from) return map.hover(to);
    if (press.isTap && Math.hypot(to[0] - press.start[0], to[1] - press.start[1]) < TAP_PX) return;
    press.isTap = false;
    pointers.set(event.pointerId, to);
    if (press.drag) return press.drag.move(to);
    const pivot = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const reach = ([x, y]) => Math.max(Math.hypot(x - pivot[0], y - pivot[1]), 1);
    map.move(() => (pivot ? view.zoom(reach(to) / reach(from), pivot) : view.pan(to[0] - from[0], to[1] - from[1])));
  });

  const release = (event) => {
    if (!pointers.delete(event.pointerId) || pointers.size) return;
    const { drag, isTap, start } = press;
    press = null;
    drag?.drop();
    if (isTap && event.type === "pointerup") map.tool.tap?.(start);
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);

  const onWheel = (event) => {
    event.preventDefault();
    map.move(() => view.zoom(Math.exp(-event.deltaY / 500), pixelOf(event)));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    const arrow = event.shiftKey ? null : ARROWS[event.key];
    const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (arrow) map.move(() => view.pan(-arrow[0] * KEY_STEP_PX, -arrow[1] * KEY_STEP_PX));
    else if (factor) map.move(() => view.zoom(factor));
    else if (event.key === "Enter") map.tool.tap?.([view.width / 2, view.height / 2]);
    else return;
    map.onPointer?.([view.width / 2, view.height / 2]);
    event.preventDefault();
  });
}
