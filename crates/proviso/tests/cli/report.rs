//! The HTML report, in headless Chromium.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{in_repository, proviso};

/// Comes before the page's own script, to hear of anything that goes wrong in it.
const LISTENER: &str = "<script>
const problems = [];
addEventListener('error', (event) => problems.push(event.message ?? 'a resource failed'), true);
addEventListener('securitypolicyviolation', (event) => problems.push(event.blockedURI));
</script>";

/// What the probes have to look with.
const TOOLS: &str = "
const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
const change = (id, values) => ['input', 'change'].forEach((kind) => Object.assign(byId(id), values).dispatchEvent(new Event(kind)));
const colorAt = (point) => [...byId('ground').getContext('2d').getImageData(...view.pixel(point), 1, 1).data].slice(0, 3);
const centerOf = (element) => view.point(['cx', 'cy'].map((name) => Number(element.getAttribute(name))));";

/// Opens a report and returns what the body of a JavaScript function makes of it.
pub fn probe(report: &Path, body: &str) -> Value {
    let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
    let browser = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(is_installed)
        .expect("Chromium is on the PATH");
    let script = format!(
        "<script>{TOOLS}
        view.image.addEventListener('load', () => {{
          let found = null;
          try {{ found = (() => {{ {body} }})(); }} catch (error) {{ problems.push(String(error)); }}
          document.body.textContent = 'FOUND' + [...JSON.stringify({{ found, problems }})].map((c) => c.codePointAt(0)) + 'END';
        }});</script>"
    );
    // In one script with the page's own, so that the image cannot load between the two.
    let page =
        fs::read_to_string(report)
            .unwrap()
            .replacen("<body>", &format!("<body>{LISTENER}"), 1);
    let probed = report.with_extension("probed.html");
    fs::write(
        &probed,
        page.replacen("</script>\n</body>", &script["<script>".len()..], 1),
    )
    .unwrap();
    let mut command = Command::new(browser);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    command.args([
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]);
    command.args([
        "--window-size=1400,900",
        "--virtual-time-budget=20000",
        "--dump-dom",
    ]);
    command.arg(format!(
        "--user-data-dir={}",
        report.with_extension("profile").display()
    ));
    // Chromium refuses to run as root inside its sandbox.
    if Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| id.stdout == b"0\n")
    {
        command.arg("--no-sandbox");
    }
    let output = command
        .arg(format!("file://{}", probed.display()))
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let codes = dom
        .split_once("<body>FOUND")
        .and_then(|(_, rest)| rest.split_once("END"));
    let (codes, _) = codes.unwrap_or_else(|| {
        panic!(
            "the page did not finish: {}",
            String::from_utf8_lossy(&output.stderr)
        )
    });
    let text: String = codes
        .split(',')
        .filter_map(|code| char::from_u32(code.parse().ok()?))
        .collect();
    let answer: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(answer["problems"], json!([]));
    answer["found"].clone()
}

fn is_near(point: &Value, [x, y]: [f64; 2], within: f64) -> bool {
    (point[0].as_f64().unwrap() - x).hypot(point[1].as_f64().unwrap() - y) < within
}

#[proviso_testing::needs(chromium)]
#[test]
fn a_run_can_be_replayed_over_the_winning_areas_and_funnels() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("run.html");
    let [mission, scenario] = ["clinic", "clinic_scenario"]
        .map(|name| in_repository(&format!("config/examples/{name}.yaml")));
    assert_eq!(
        proviso(&[
            &"sim",
            &mission,
            &"--scenario",
            &scenario,
            &"--report",
            &report
        ])
        .code,
        0
    );
    let body = "
        const moments = [0, 54, 164].map((value) => {
          change('time', { value });
          return { at: centerOf(byId('robot')), now: texts('#now dd'), context: byId('context').value, doorway: colorAt([15, 5.1]) };
        });
        const plain = byId('ground').toDataURL();
        change('show-funnels', { checked: true });
        const funnelsShow = byId('ground').toDataURL() !== plain;
        change('show-funnels', { checked: false });
        change('show-winning', { checked: false });
        return { moments, funnelsShow, floor: colorAt([9, 6]), wall: colorAt([15.3, 8.2]), names: texts('svg .name'),
          statuses: texts('#guarantee .badge'), contexts: texts('#context option').length, result: texts('header .badge') };";
    let found = probe(&report, body);
    assert_eq!(found["result"], json!(["realizable", "run passed"]));
    assert_eq!(
        found["names"],
        json!([
            "dock",
            "pharmacy",
            "lab",
            "ward_a",
            "ward_b",
            "near_door",
            "door"
        ])
    );
    assert_eq!(found["statuses"], json!(vec!["met"; 5]));
    assert_eq!(
        (&found["floor"], &found["wall"]),
        (&json!([255, 255, 255]), &json!([52, 58, 68]))
    );
    assert_eq!(
        (&found["contexts"], &found["funnelsShow"]),
        (&json!(8), &json!(true))
    );
    let [start, pharmacy, lab] = [0, 1, 2].map(|index| &found["moments"][index]);
    assert!(
        is_near(&start["at"], [2.5, 2.0], 1e-3)
            && is_near(&pharmacy["at"], [1.6, 10.2], 0.4)
            && is_near(&lab["at"], [18.2, 1.8], 0.4),
        "{found}"
    );
    assert_eq!(
        (&start["now"][0], &lab["now"][0], &lab["now"][2]),
        (&json!("driving"), &json!("resting"), &json!("deliver"))
    );
    // The doorway wins only while the door is open.
    assert_eq!(
        (&start["context"], &start["doorway"]),
        (&json!("fetch, closed"), &json!([255, 255, 255]))
    );
    assert_eq!(lab["context"], "deliver");
    // Resampling the map may round a channel.
    let is_green = (0..3).all(|i| {
        lab["doorway"][i]
            .as_u64()
            .unwrap()
            .abs_diff([201, 235, 213][i])
            <= 1
    });
    assert!(is_green, "{lab}");
}

#[proviso_testing::needs(chromium)]
#[test]
fn a_refusal_marks_the_trouble() {
    let folder = tempfile::tempdir().unwrap();
    let [mission, report] = ["gap.yaml", "gap.html"].map(|name| folder.path().join(name));
    let text = "format: 1
system: {model: omni, radius: 0.3, max_speed: 1}
world:
  bounds: {min: [0, 0], max: [8, 4]}
  obstacles: [{box: {min: [3.9, 0], max: [4.1, 1]}}, {box: {min: [3.9, 1.4], max: [4.1, 4]}}]
regions: {here: {circle: {center: [1, 1], radius: 0.5}}, there: {circle: {center: [7, 3], radius: 0.5}}}
guarantee: [F here, F there]
start: {state: [1, 3]}";
    fs::write(&mission, text).unwrap();
    assert_eq!(proviso(&[&"synth", &mission, &"--report", &report]).code, 1);
    let body = "return { verdict: texts('#verdict'), cause: byId('cause').textContent, statuses: texts('#guarantee .badge'),
        marks: [...document.querySelectorAll('circle.trouble')].map(centerOf), slider: byId('player').hidden,
        outlined: [...document.querySelectorAll('.region')].map((region) => region.classList.contains('blamed')) };";
    let found = probe(&report, body);
    assert_eq!(
        (&found["verdict"], &found["slider"]),
        (&json!(["unrealizable"]), &json!(true))
    );
    assert!(
        found["cause"]
            .as_str()
            .unwrap()
            .ends_with("the cause is geometry"),
        "{found}"
    );
    assert_eq!(found["statuses"], json!(["", "to blame"]));
    assert_eq!(found["outlined"], json!([false, true]));
    assert!(is_near(&found["marks"][0], [4.0, 1.2], 0.15), "{found}");
}

#[proviso_testing::needs(chromium)]
#[test]
fn names_stay_text_in_the_page_and_the_trace() {
    const REGION: &str = "</script><img src=x onerror=problems.push(1)><!--";
    const MODE: &str = "=1+1, <b>倉庫</b> /*DATA*/";
    let folder = tempfile::tempdir().unwrap();
    let [mission, report, trace] =
        ["<i>&amp;.yaml", "names.html", "names.csv"].map(|name| folder.path().join(name));
    let text = format!(
        "format: 1
system: {{model: omni, radius: 0.1, max_speed: 1}}
world: {{bounds: {{min: [0, 0], max: [4, 4]}}}}
regions: {{'{REGION}': {{circle: {{center: [3, 3], radius: 0.5}}}}}}
context: {{modes: ['{MODE}', other]}}
guarantee: ['F G \"{MODE}\" -> F G \"{REGION}\"']
start: {{state: [1, 1], mode: '{MODE}'}}"
    );
    fs::write(&mission, text).unwrap();
    let finished = proviso(&[&"sim", &mission, &"--report", &report, &"--trace", &trace]);
    assert_eq!(finished.code, 0, "{finished:?}");
    assert!(
        fs::read_to_string(trace)
            .unwrap()
            .contains(&format!(",\"'{MODE}\","))
    );
    let body = "return [texts('#name'), texts('svg .name'), texts('#context option'), document.querySelectorAll('img, b').length];";
    let found = probe(&report, body);
    assert_eq!(found, json!([["<i>&amp;"], [REGION], [MODE, "other"], 0]));
}

#[proviso_testing::needs(chromium)]
#[test]
fn doors_waits_and_arrivals_follow_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let [mission, scenario, report] =
        ["door.yaml", "run.yaml", "run.html"].map(|name| folder.path().join(name));
    let text = "format: 1
system: {model: omni, radius: 0.1, max_speed: 1}
world: {bounds: {min: [0, 0], max: [4, 1]}}
regions:
  goal: {box: {min: [3.3, 0], max: [4, 1]}}
  gate: {box: {min: [1.9, 0], max: [2.1, 1]}, solid: true}
  porch: {box: {min: [1.2, 0], max: [2.8, 1]}}
context: {flags: [closed]}
guarantee: [{go_to: goal}, {door: gate, closed: closed, porch: porch}]
start: {state: [0.5, 0.5], flags: [closed]}";
    fs::write(&mission, text).unwrap();
    fs::write(
        &scenario,
        "{duration: 12, events: [{at: 3, clear: [closed]}]}",
    )
    .unwrap();
    assert_eq!(
        proviso(&[
            &"sim",
            &mission,
            &"--scenario",
            &scenario,
            &"--report",
            &report
        ])
        .code,
        0
    );
    let body = "const doors = [1, 4].map((value) => (change('time', { value }), texts('svg .door')[0]));
        byId('play').click();
        document.querySelector('#arrivals button').click();
        const arrived = [byId('play').textContent, view.holding.has(0)];
        change('time', { value: Number(byId('time').value) - data.run.period });
        return [doors, arrived, view.holding.has(0), document.querySelector('aside section').id, document.querySelector('.at-end').hidden];";
    assert_eq!(
        probe(&report, body),
        json!([["shut", "open"], ["Play", true], false, "moment", false])
    );
}

#[proviso_testing::needs(chromium)]
#[test]
fn every_page_of_a_fleet_has_the_verdict_of_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let samples = in_repository("crates/verify/tests/format1/fleet");
    let [fleet, report] = ["fleet.yaml", "fleet.html"].map(|name| folder.path().join(name));
    let text = fs::read_to_string(samples.join("crossing.yaml")).unwrap();
    for name in ["amber.yaml", "blue.yaml"] {
        fs::copy(samples.join(name), folder.path().join(name)).unwrap();
    }
    // With one mission for both, each robot has a controller but they can touch.
    for (text, verdict) in [
        (text.replace("blue.yaml", "amber.yaml"), "unrealizable"),
        (text, "realizable"),
    ] {
        fs::write(&fleet, text).unwrap();
        let done = proviso(&[
            &"sim",
            &fleet,
            &"--duration",
            &"2",
            &"--report",
            &report,
            &"--json",
        ]);
        assert_eq!(done.json()["verdict"], verdict);
        let body = "return [byId('verdict').textContent, byId('refusal').hidden, byId('fleet-robot').value, document.querySelectorAll('circle.other').length];";
        for (page, robot) in [("fleet.html", "amber"), ("fleet_blue.html", "blue")] {
            assert_eq!(
                probe(&folder.path().join(page), body),
                json!([verdict, verdict == "realizable", robot, 1])
            );
        }
    }
}
