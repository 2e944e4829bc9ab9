// Gives a sentence for each thing on the station's page that is cut off, or lies on another.
(() => {
  const flaws = [];
  const all = (selector) => [...document.querySelectorAll(selector)].filter((node) => node.offsetWidth);
  const name = (node) => node.id || node.textContent.trim().slice(0, 30);
  const box = (node) => node.getBoundingClientRect();
  const shared = (a, b, from, to) => Math.min(box(a)[to], box(b)[to]) - Math.max(box(a)[from], box(b)[from]);
  const overlap = (a, b) => shared(a, b, "left", "right") > 2 && shared(a, b, "top", "bottom") > 2;
  const page = document.documentElement;
  if (page.scrollWidth > innerWidth || page.scrollHeight > innerHeight) flaws.push("the page scrolls");

  const controls = all("header button, .toolbar button, #own-orders button, #summary > *, #map-foot button, .map-bar");
  const cards = all(".card");
  for (const node of [...controls, ...cards]) {
    const { left, top, right, bottom } = box(node);
    if (left < 0 || top < 0 || right > innerWidth || bottom > innerHeight)
      flaws.push(`${name(node)} is off the screen`);
  }
  for (const node of [...controls, ...all("th, td:nth-child(n + 3), .spare, .who output, .form label > span")]) {
    if (node.scrollWidth > node.clientWidth + 1 && node.clientWidth) flaws.push(`${name(node)} is cut off`);
  }
  for (const nodes of [controls, cards, all("#alerts, #map")]) {
    nodes.forEach((a, k) =>
      nodes.slice(0, k).forEach((b) => overlap(a, b) && flaws.push(`${name(a)} is on ${name(b)}`)),
    );
  }
  if (box(document.querySelector("#map")).height < 150) flaws.push("the map has no room");
  return flaws;
})();
