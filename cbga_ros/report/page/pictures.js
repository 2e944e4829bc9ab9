// Shows, in a corner of the map, the picture that a camera has last taken.

import { clockText, element, setText } from "./dom.js";

export class PictureFrame {
  shown = null;

  constructor(map) {
    this.caption = element("figcaption");
    const onclick = () => this.node.classList.toggle("large");
    this.node = element("figure", { id: "picture", className: "map-bar", hidden: true, onclick });
    map.canvas.parentElement.append(this.node);
  }

  /** `picture` has its `time`, `uav`, `task`, `place` and `image`, or is undefined. */
  show(picture) {
    if (picture === this.shown) return;
    this.shown = picture;
    this.node.hidden = !picture;
    if (!picture) return this.node.replaceChildren();
    setText(this.caption, `${picture.uav}, ${picture.task}, ${clockText(picture.time)}`);
    this.node.replaceChildren(element("img", { src: picture.image, alt: this.caption.textContent }), this.caption);
  }

  /** Marks where it was taken. */
  draw(painter) {
    if (this.shown) painter.marker(this.shown.place, 7, 4, { stroke: painter.colour("ink"), width: 2 }, Math.PI / 4);
  }
}
