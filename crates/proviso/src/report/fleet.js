// A fleet's page shows one robot's rules and areas at a time, under the whole fleet's verdict.

function viewOfFleet(fleet) {
  const asked = fleet.names.indexOf(location.hash.slice(1));
  const own = asked < 0 ? fleet.first : asked;
  const robot = fleet.robots[own];
  const others = fleet.robots.map((it, index) => ({ ...it, name: fleet.names[index] })).filter((_, index) => index !== own);
  const select = make("select", "", ...fleet.names.map((name, index) => new Option(name, name, false, index === own)));
  select.onchange = () => (location.hash = select.value);
  addEventListener("hashchange", () => location.reload());
  document.querySelector("header").append(make("label", "", "Robot ", Object.assign(select, { id: "fleet-robot" })));

  const blamed = others.find((it) => it.refusal);
  const ofOther = blamed && { ...blamed.refusal, summary: `${blamed.name}: ${blamed.refusal.summary}` };
  // A controller that cannot be run certifies nothing.
  const plain = (rules) => rules.map((rule) => (fleet.verdict === "realizable" || rule.status === "to blame" ? rule : { ...rule, status: "" }));
  const faultsOfOthers = others.flatMap(({ name, run }) => (run?.faults ?? []).map(([time, kind, message]) => [time, kind, `${name}: ${message}`]));
  const faults = robot.run && [...robot.run.faults, ...fleet.faults, ...faultsOfOthers].sort((a, b) => a[0] - b[0]);
  return {
    ...robot,
    name: fleet.name,
    verdict: fleet.verdict,
    refusal: fleet.refusal ?? robot.refusal ?? ofOther,
    assume: plain(robot.assume),
    guarantee: plain(robot.guarantee),
    run: robot.run && { ...robot.run, faults },
    others,
  };
}
