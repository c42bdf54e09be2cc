// Keeps a page's panels fresh. What cannot be renewed stays, marked as stale.
const main = document.querySelector("main");
const connection = document.getElementById("connection");
const PATIENCE_MS = 25000;
const RETRY_SECONDS = 5;
const CONTROLS = "a, button";

function draw(plot, figureText) {
  const figure = JSON.parse(figureText);
  // The visitor's zoom and hidden lines outlast new data.
  figure.layout.uirevision = "kept";
  Plotly.react(plot, figure.data, figure.layout, { responsive: true, displaylogo: false });
}

function markStale(panel) {
  if (panel.dataset.state === "ready") panel.dataset.state = "stale";
}

function renew(panel, fresh) {
  if (fresh.dataset.state === "failed" && ["ready", "stale"].includes(panel.dataset.state)) {
    panel.querySelector("[data-cause]").replaceWith(fresh.querySelector("[data-cause]"));
    markStale(panel);
    return;
  }
  const selection = getSelection();
  if (!selection.isCollapsed && panel.contains(selection.anchorNode) && panel.dataset.state === fresh.dataset.state) {
    // Somebody is copying from it. Its time shows that it stands still.
    return;
  }
  const [drawn, wanted] = [panel, fresh].map((one) => one.querySelector(".plot"));
  const scrolled = [...panel.querySelectorAll(".scroll")].map((one) => one.scrollLeft);
  const focused = [...panel.querySelectorAll(CONTROLS)].find((one) => one === document.activeElement);
  if (drawn && wanted) wanted.replaceWith(drawn);
  else if (drawn) Plotly.purge(drawn);
  panel.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((one, index) => (one.scrollLeft = scrolled[index] ?? 0));
  // The same control and not the same place, where another light's Cancel may be by now.
  if (focused) [...fresh.querySelectorAll(CONTROLS)].find((one) => (one.form ?? one).isEqualNode(focused.form ?? focused))?.focus({ preventScroll: true });
  if (wanted) draw(drawn ?? wanted, wanted.dataset.figure);
}

async function refresh() {
  let trouble = "";
  try {
    const response = await fetch(main.dataset.live, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if ([401, 403].includes(response.status)) return location.assign(main.dataset.live.replace("live", "./"));
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (response.ok) {
      for (const fresh of page.querySelectorAll("section")) {
        const panel = document.getElementById(fresh.id);
        if (panel) renew(panel, document.adoptNode(fresh));
      }
    } else {
      trouble = page.querySelector(".alert")?.textContent ?? `The console answers ${response.status}.`;
    }
  } catch {
    trouble = "The console cannot be reached. This page tries again by itself.";
  }
  connection.textContent = trouble;
  connection.hidden = !trouble;
  if (trouble) main.querySelectorAll("section").forEach(markStale);
}

async function keepFresh() {
  for (;;) {
    const isBehind = main.querySelector("[data-state=stale], [data-state=failed]");
    await new Promise((done) => setTimeout(done, 1000 * (isBehind ? RETRY_SECONDS : main.dataset.refreshSeconds)));
    if (document.hidden) {
      main.querySelectorAll("section").forEach(markStale);
      await new Promise((done) => document.addEventListener("visibilitychange", done, { once: true }));
    }
    await refresh();
  }
}

main.addEventListener("click", (event) => {
  const node = event.target.closest("[data-section]");
  const field = document.querySelector("#set-light [name=section]");
  if (node && field) field.value = node.dataset.section;
});
main.querySelectorAll(".plot").forEach((plot) => draw(plot, plot.dataset.figure));
keepFresh();
