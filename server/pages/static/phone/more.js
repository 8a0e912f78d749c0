// "More below": shown while a question, or a page that asks for a code, has a control that is off the foot of the screen.
import { element, showIf } from "./elements.js";
import { frontScroller, reachableControls, treatAllAsNew } from "./presses.js";

const STEP = 0.6; // Of the screen's height, so that nothing is skipped behind the button
const EDGE_PX = 8; // A control that is cut by less is whole enough.

const more = element("more");

export function showMore() {
  const controls = reachableControls().filter((control) => control !== more);
  showIf(more, controls.some((control) => control.getBoundingClientRect().bottom > innerHeight + EDGE_PX));
}

more.addEventListener("click", () => {
  frontScroller().scrollTop += STEP * innerHeight;
  treatAllAsNew();
});
addEventListener("scroll", showMore, true);
addEventListener("resize", showMore);
new ResizeObserver(showMore).observe(document.body);
