// A discrete model has no map. In its place are the steps of the run, and the model itself.

const valueWord = (index, value) => data.discrete.variables[index].words?.[value] ?? String(value);

function showModel({ variables, transitions }) {
  byId("tools").hidden = byId("plot").hidden = true;
  byId("discrete").hidden = false;
  define("variables", variables.map(({ name, domain }, index) => [
    index < data.states.length ? name : `${name} (input)`, make("code", "", domain),
  ]));
  fill("transitions", transitions.map(({ text, mark }) => make("li", "", make("code", "", text), badge(mark))));
}

// A column for each step near sample `now`, and a row for each thing that has a value.
function showSteps(run, now, holdingAt) {
  const COLUMNS = 10;
  const first = Math.max(0, Math.min(now - COLUMNS / 2, run.samples.length - COLUMNS));
  const samples = run.samples.slice(first, first + COLUMNS);
  const phaseOf = (sample) => run.phases[sample[1]];
  const tick = (holds) => (holds ? "●" : "");
  const rows = [
    ["t (s)", (sample) => brief(sample[0])],
    ...data.discrete.variables.map(({ name }, index) => [name, (sample) => valueWord(index, sample[3 + index])]),
    ...(data.modes.length ? [["mode", (sample) => data.modes[phaseOf(sample).mode].name]] : []),
    ...["flags", "outputs"].flatMap((kind) => data[kind].map((name, index) => [name, (sample) => tick(phaseOf(sample)[kind][index])])),
    ...data.world.regions.map(({ name }, index) => [name, (sample) => tick(holdingAt(sample[0]).has(index))]),
  ];
  fill("steps", rows.map(([name, word], row) => {
    const words = samples.map(word);
    return make("tr", "", make("th", "", name), ...words.map((text, column) => {
      const isNew = row > 0 && column > 0 && text !== words[column - 1];
      return make("td", `${first + column === now ? "now" : ""} ${isNew ? "new" : ""}`, text);
    }));
  }));
}
