// Returns the cells of the page that a reader does not get whole.
(async () => {
  await document.fonts.ready;
  document.querySelectorAll("details").forEach(appendix => (appendix.open = true));
  const faults = [];
  const isShown = element => element.getClientRects().length > 0;

  for (const cell of [...document.querySelectorAll("th, td")].filter(isShown)) {
    const frame = cell.closest(".scroll").getBoundingClientRect();
    const right = Math.min(frame.right, cell.getBoundingClientRect().right, document.documentElement.clientWidth);
    const range = document.createRange();
    range.selectNodeContents(cell);
    // A space at the end of a line may hang over by a pixel.
    if ([...range.getClientRects()].some(part => part.left < frame.left - 1 || part.right > right + 1)) {
      faults.push(`clipped: ${cell.textContent}`);
    }

    const words = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
    while (words.nextNode()) {
      for (const number of words.currentNode.data.matchAll(/\d[\d.,]*\d(×10[⁻⁰¹²³⁴-⁹]+)?/g)) {
        range.setStart(words.currentNode, number.index);
        range.setEnd(words.currentNode, number.index + number[0].length);
        if (new Set([...range.getClientRects()].map(part => part.top)).size > 1) {
          faults.push(`on two lines: ${number[0]}`);
        }
      }
    }

    const header = cell.closest("table").rows[0].cells[cell.cellIndex];
    const label = cell.querySelector(".label");
    const hasLabel = label ? isShown(label) : getComputedStyle(cell, "::before").content !== "none";
    if (isShown(header) === hasLabel) {
      faults.push(`no header, or two: ${cell.textContent}`);
    }
  }
  return faults.slice(0, 5);
})()
