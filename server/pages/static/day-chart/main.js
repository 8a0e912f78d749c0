// Lets a reader point at the day's chart, zoom it and choose a stretch. The chart shows without any of this.
import "./keyboard.js";
import "./pointer.js";
import { rest } from "./place.js";
import { figure, hideCutWords } from "./plots.js";

figure.querySelector(".chart-tools").hidden = false;
figure.querySelector(".each-band")?.addEventListener("toggle", hideCutWords);
addEventListener("resize", () => {
  hideCutWords();
  rest();
});
