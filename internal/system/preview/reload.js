// Each new page takes the place of the old one within the same document, so the reader stays where they were.
const banner = document.createElement("pre");
banner.id = "mcrun-banner";
banner.setAttribute("role", "status");
let queue = Promise.resolve();

function tell(text, failed) {
  banner.textContent = text;
  banner.style.cssText = "position: fixed; left: 0; right: 0; bottom: 0; z-index: 1; margin: 0; padding: .6rem 1rem; max-height: 45vh; overflow: auto;" +
    "font: 14px/1.4 monospace; white-space: pre-wrap; border-radius: 0; color: #111;" +
    (failed ? "background: #fde3e0; border-top: 3px solid #b3261e;" : "background: #fff4cf; border-top: 3px solid #b88400;");
  banner.hidden = !text;
  document.documentElement.append(banner);
}

async function update(state) {
  const shown = document.querySelector("meta[name=version]");
  if (state.version !== shown.content) {
    const page = new DOMParser().parseFromString(await (await fetch("/")).text(), "text/html");
    const body = document.adoptNode(page.body);
    // An image has no height until it is decoded, and the page would be too short for its scroll position.
    await Promise.allSettled([...body.querySelectorAll("img")].map(image => image.decode()));
    const [x, y] = [scrollX, scrollY], style = page.querySelector("style");
    if (style.textContent !== document.querySelector("style").textContent) {
      document.querySelector("style").replaceWith(style);
    }
    document.title = page.title;
    document.body.replaceWith(body);
    scrollTo({ left: x, top: y, behavior: "instant" });
    shown.content = page.querySelector("meta[name=version]").content;
  }
  tell(state.status || state.faults, state.failed && !state.status);
}

addEventListener("DOMContentLoaded", () => {
  update(first);
  const events = new EventSource("/events");
  events.onmessage = event => { queue = queue.then(() => update(JSON.parse(event.data))).catch(() => {}); };
  events.onerror = () => tell("mcrun preview has stopped, so this page may be out of date.", false);
});
