// Addresses that are in doubt: a stop that is only placed roughly, and the candidates for one that is left out.

const CANDIDATE_BADGE = {text: "?", fillColor: "#ffffff", color: TROUBLE, radius: 9, weight: 2};

const isInDoubt = stop => isPlaced(stop) && Boolean(stop.lookup?.doubt);
const candidatesOf = stop => (stop.reason === "address" && stop.lookup?.candidates) || [];

function addressFacts(stop) {
  const found = isPlaced(stop) && stop.lookup;
  return [["Address", stop.address], ["Found as", found?.matched_address], ["In doubt", found?.doubt]];
}

function candidateMarks(stop, group) {
  return candidatesOf(stop).map(({address, lat, lon}) => {
    const label = () => element("span", "", `${stopTitle(stop)} may be at ${address}`);
    return new Badge([lat, lon], CANDIDATE_BADGE).bindTooltip(label, {direction: "top", offset: [0, -8]}).addTo(group);
  });
}
