// Returns what is wrong with the page, as the browser has laid it out.
(async () => {
  await document.fonts.ready;
  const faults = [];
  const demand = (ok, fault) => ok || faults.push(fault);
  const all = selector => [...document.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const width = document.documentElement.clientWidth;
  const printed = matchMedia("print").matches;

  demand(document.documentElement.scrollWidth <= width, `the page is ${document.documentElement.scrollWidth} wide`);
  for (const part of all(".equation, pre")) {
    // Only on a phone may a formula scroll by itself.
    demand(width < 600 || part.scrollWidth <= part.clientWidth + 2, `too wide: ${part.textContent.slice(0, 60)}`);
  }
  for (const part of all("main *")) {
    const scrolls = getComputedStyle(part).overflowX === "auto" && part.scrollWidth > part.clientWidth + 2;
    demand(!scrolls || getComputedStyle(part).backgroundAttachment.includes("local"), `no sign that it scrolls: ${part.textContent.slice(0, 60)}`);
  }
  demand(all("script, iframe, object, embed, [onerror], [onload], [href^='javascript']").length === 0, "the page has active content");

  const lightness = colour => colour.match(/\d+/g).slice(0, 3).reduce((sum, part) => sum + Number(part), 0) / 765;
  const style = getComputedStyle(document.body);
  const dark = !printed && matchMedia("(prefers-color-scheme: dark)").matches;
  demand((lightness(style.color) - lightness(style.backgroundColor)) * (dark ? 1 : -1) > 0.6, `${style.color} on ${style.backgroundColor}`);

  if (location.pathname.endsWith("index.html")) {
    demand(all("tbody tr a[href$='report.html']").length > 2, "the index is no table of links");
  } else {
    demand(all("nav a").length > 2 && (box(all("nav")[0]).height === 0) === printed, "the table of contents is missing, or printed");
  }
  for (const link of all("a[href^='#']")) {
    demand(document.getElementById(decodeURIComponent(link.hash.slice(1))), `${link.hash} leads nowhere`);
  }
  if (!location.pathname.endsWith("report.html")) {
    return faults;
  }

  demand(document.images.length > 1, "there are no figures");
  for (const image of document.images) {
    if (printed && image.closest("details:not([open]) figure.minor")) {
      demand(box(image).height === 0 && box(all("p.unprinted")[0]).height > 0, `${image.alt} is printed, or nothing says that it is not`);
      continue;
    }
    demand(image.naturalWidth >= 1.9 * box(image).width && box(image).height > 40, `${image.alt} has not loaded, or is not sharp`);
    demand(image.alt.length > 15 && image.closest("figure").querySelector("figcaption"), `${image.alt} lacks its words`);
  }

  demand([...document.fonts].some(font => font.status === "loaded"), "the maths font has not loaded");
  demand(all("mfrac").length > 0 && all("munderover").length > 0, "there is no fraction or no sum");
  for (const fraction of all("mfrac")) {
    demand(box(fraction.children[0]).bottom <= box(fraction.children[1]).top + 1, `${fraction.textContent} is not stacked`);
  }
  for (const bracket of all("mo[symmetric]:not([minsize]) + mtable")) {
    demand(box(bracket.previousElementSibling).height > 0.8 * box(bracket).height, `the bracket of ${bracket.textContent} is not stretched`);
  }
  for (const row of all("mtable:not(.small) > mtr + mtr")) {
    demand(box(row.firstChild.firstChild).top - box(row.previousSibling.firstChild.firstChild).bottom > 3, `${row.textContent} touches the row above`);
  }
  for (const cell of all("mtd.l, mtd.r")) {
    const side = cell.matches(".l") ? "left" : "right";
    const padding = parseFloat(getComputedStyle(cell)[`padding-${side}`]);
    demand(Math.abs(box(cell)[side] - box(cell.firstChild)[side]) < padding + 2, `${cell.textContent} is not aligned to the ${side}`);
  }
  return faults;
})()
