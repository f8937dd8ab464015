// The reader's place is a passage of the text, and how far that is from the top of the window.
// A count of pixels would not do, for text that is added above moves all the rest.

const passageTags = "h1, h2, h3, h4, h5, h6, p, li, dt, dd, pre, tr, figcaption, .equation";

// passages returns the innermost blocks of the text, in their order.
function passages() {
  const blocks = document.querySelectorAll(`:is(header, main) :is(${passageTags})`);
  return [...blocks].filter(block => !block.querySelector(passageTags));
}

function textOf(passage) {
  const descriptions = [...passage.querySelectorAll("img")].map(image => image.alt);
  return passage.textContent + descriptions.join();
}

// currentPlace is null at the very top, where the reader wants to see what is added.
function currentPlace() {
  const all = passages();
  const index = all.findIndex(passage => passage.getBoundingClientRect().bottom > 1);
  if (scrollY === 0 || index < 0) {
    return null;
  }
  return { texts: all.map(textOf), index, top: all[index].getBoundingClientRect().top };
}

// agreement says how well the neighbours on one side of a place fit those of a candidate. It is always less than 1.
// A neighbour counts for less the farther away it is, and for much less if there is a difference in between.
function agreement(place, texts, candidate, direction) {
  const pastADifference = 0.01;
  let score = 0;
  let weight = 1;
  for (let distance = 1; weight > 0; distance++) {
    const neighbour = place.texts[place.index + direction * distance];
    if (neighbour === undefined) {
      break;
    }
    if (neighbour === texts[candidate + direction * distance]) {
      score += weight / (1 + distance) ** 2;
    } else {
      weight *= pastADifference;
    }
  }
  return score;
}

// likeliestIndex finds a place among new texts. Its passage may itself have been edited, or may occur twice, so its neighbours have a say.
function likeliestIndex(place, texts) {
  let best = Math.min(place.index, texts.length - 1);
  let bestScore = 0;
  for (let candidate = 0; candidate < texts.length; candidate++) {
    const own = texts[candidate] === place.texts[place.index] ? 1 : 0;
    const score = own + agreement(place, texts, candidate, -1) + agreement(place, texts, candidate, +1);
    if (score > bestScore) {
      best = candidate;
      bestScore = score;
    }
  }
  return best;
}

// returnTo scrolls as near to a place as the page allows, and returns the place to look for in the next page.
// If its passage is missing, that is still the same one: a figure is gone while its block runs, and then comes back.
function returnTo(place) {
  const all = passages();
  const texts = all.map(textOf);
  const index = likeliestIndex(place, texts);
  if (index < 0) {
    return place;
  }
  scrollBy({ top: all[index].getBoundingClientRect().top - place.top, behavior: "instant" });
  return texts[index] === place.texts[place.index] ? { texts, index, top: place.top } : place;
}

// kept holds for as long as the reader neither scrolls nor resizes the window.
let kept = null;
addEventListener("resize", () => { kept = null; });

function keepingPlace(changePage) {
  const place = kept?.scrollY === scrollY ? kept.place : currentPlace();
  changePage();
  if (place) {
    const next = returnTo(place);
    kept = { place: next, scrollY };
  }
}
