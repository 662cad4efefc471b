// The library's messages name the command's options. In the page they name its controls.

const FIELDS = {
  "allow-late": "May be late by", "capacity": "Capacity", "depart": "Start", "depart-by": "Start", "reload": "Reloading",
  "shift": "Start", "until": "Back by",
};
const PHRASES = [
  [/Name others with --column .* geocode first\./, "Under Columns, choose those that hold the position or the address."],
  [/Name one: --column demand=HEADER/, "Choose one under Columns"],
  [/give --column \w+= \./, "change its meaning under Columns."],
  [/(?:give|choose with) --column (?:"[^"]*"|[^\s=]+=\S*[^\s.,])/g, "choose its meaning under Columns"],
  [/: --crs EPSG:\d+/, ", under Coordinate system"],
  [/Give a map file .* with --addresses\./, "Add a register under Addresses, or have the server started with a map of the town."],
  [/with --addresses/, "under Addresses"],
  [/^--addresses/, "The register"],
  [/ --roads gives a wider map\./, ""],
  [/; --accept street serves it/, "; a choice under Addresses serves it"],
  [/ Name it with --timezone\./, ""],
  [/Give --timezone\./, "Write it in local time."],
  [/--shift or --depart-by/, "a later --shift"],
  [/the day with --depart/, "the day under Fleet"],
  [/--reload 20/, "--reload"],
  [new RegExp(`(^|\\s)--(${Object.keys(FIELDS).join("|")})(?![\\w-])`, "g"), (_, gap, option) => `${gap}“${FIELDS[option]}” under Fleet`],
];

export const inPageWords = text => PHRASES.reduce((said, [phrase, own]) => said.replace(phrase, own), text);
