// Each new page takes the place of the old one within the same document, so the reader stays where they were.

const pollMilliseconds = 200;

// Behind a proxy the page has a path such as /proxy/8080, with or without a slash at its end. All else lies below that.
const base = location.origin + location.pathname.replace(/\/?$/, "/");

const banner = document.createElement("pre");
banner.id = "mcrun-banner";
banner.setAttribute("role", "status");
// The status and the faults are nodes of their own, so that a fault can be selected and copied while the clock runs.
const statusText = banner.appendChild(document.createTextNode(""));
const faultsText = banner.appendChild(document.createTextNode(""));

function setText(node, text) {
  if (node.data !== text) {
    node.data = text;
  }
}

function tell({ status, faults, failed }) {
  setText(statusText, status && faults ? status + "\n" : status);
  setText(faultsText, faults);
  banner.style.cssText = "position: fixed; left: 0; right: 0; bottom: 0; z-index: 1; margin: 0; padding: .6rem 1rem;" +
    "max-height: 45vh; overflow: auto; font: 14px/1.4 monospace; white-space: pre-wrap; border-radius: 0; color: #111;" +
    (failed ? "background: #fde3e0; border-top: 3px solid #b3261e;" : "background: #fff4cf; border-top: 3px solid #b88400;");
  banner.hidden = !status && !faults;
}

async function get(path) {
  const response = await fetch(base + path);
  if (!response.ok) {
    throw new Error(response.statusText); // as a proxy answers once mcrun has stopped
  }
  return response;
}

const versionOf = page => page.querySelector("meta[name=version]");

async function replacePage() {
  const response = await get("");
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const body = document.adoptNode(page.body);
  // An image has no height until it is decoded, and all below it would move.
  await Promise.allSettled([...body.querySelectorAll("img")].map(image => image.decode()));
  // An appendix that the reader has unfolded stays so.
  const folds = [...document.querySelectorAll("details")];
  body.querySelectorAll("details").forEach((fold, i) => { fold.open = folds[i]?.open ?? false; });
  keepingPlace(() => {
    const style = page.querySelector("style");
    if (style.textContent !== document.querySelector("style").textContent) {
      document.querySelector("style").replaceWith(style);
    }
    document.title = page.title;
    document.documentElement.lang = page.documentElement.lang;
    document.body.replaceWith(body);
  });
  versionOf(document).content = versionOf(page).content;
}

async function update() {
  try {
    const response = await get("state");
    const state = await response.json();
    if (state.version !== versionOf(document).content) {
      await replacePage();
    }
    tell(state);
  } catch {
    tell({ status: "mcrun preview has stopped, so this page may be out of date.", faults: "", failed: false });
  }
}

// A browser slows the timers of a hidden tab down to one a minute, so the pause also ends when the tab is shown.
let endPause = () => {};
document.addEventListener("visibilitychange", () => endPause());

function pause() {
  return new Promise(resolve => {
    endPause = resolve;
    setTimeout(resolve, pollMilliseconds);
  });
}

addEventListener("DOMContentLoaded", async () => {
  document.documentElement.append(banner);
  tell(first);
  for (;;) {
    await pause();
    await update();
  }
});
