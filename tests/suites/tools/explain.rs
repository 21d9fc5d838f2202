//! `burin explain`, and its page in a real browser.

use std::process::Command;

use burin_tests::{Run, Scratch};

use crate::{assert_in_order, scratch_with};

#[test]
fn each_call_has_a_reason() {
    let text = scratch_with("Traced").burin("explain Traced.java --method Traced.main").finish().exits(0).text();
    assert_in_order(
        &text,
        &[
            "== Java\n +\\d+  public static void main",
            "== DEX\n0000: ",
            "== IR after build\n",
            "== IR after inline",
            "== Inlining\n",
            r"Traced\$Doubler.times is inlined: it costs \d+, for a limit of \d+: ",
            r"println is bound: it has one implementation so far",
            r"Traced.fail is called: it never returns",
            r"Traced.add is inlined: .*: the call is in a loop",
            "== A64\n",
            "suspend check",
        ],
    );
    assert!(!text.contains("The image's code differs"));
}

#[test]
fn mistakes_are_named() {
    let scratch = scratch_with("Traced");
    let explain = |words: &str| scratch.burin(&format!("explain Traced.java {words}")).finish();
    explain("--method java.lang.Math.abs").refuses("names 4 methods").says("long java.lang.Math.abs(long)");
    explain("--method 'java.lang.Math.abs(long)'").exits(0);
    explain("--method java.lang.Object.hashCode").refuses("no verified bytecode");
    explain("--method Traced.add --pass licm").refuses("these do: build");
}

/// Opens `page.html` with `script` after it, and returns the title that the page then has.
fn title_after(scratch: &Scratch, script: &str) -> String {
    scratch
        .write("probe.html", [&scratch.read("page.html")[..], b"<script>", script.as_bytes(), b"</script>"].concat());
    let mut chromium = Command::new("chromium");
    // Its sandbox cannot run as root.
    if scratch.tool("id", "-u").text().trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-first-run",
    ]);
    chromium.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    let page = chromium
        .args(["--window-size=1400,800", "--dump-dom"])
        .arg(scratch.path("probe.html"))
        .finish()
        .exits(0)
        .text();
    page.split_once("<title>").and_then(|it| it.1.split_once("</title>")).unwrap().0.into()
}

#[test]
fn pointing_at_a_line_lights_it_in_every_column() {
    let scratch = scratch_with("Traced");
    scratch.burin("explain Traced.java --method Traced.main -o page.html").finish().exits(0).prints("");
    let script = r##"
        const all = (selector) => [...document.querySelectorAll(selector)].filter((it) => it.getClientRects().length);
        const point = (element) => element.dispatchEvent(new MouseEvent("mouseover", { bubbles: true }));
        const colour = (element) => getComputedStyle(element).backgroundColor;
        const facts = [document.title, document.scripts.length];
        const line = all("#java p").find((it) => it.textContent.includes("sum = add"));
        const plain = colour(line);
        point(line);
        facts.push(colour(line) !== plain);
        facts.push(...["dex", "ir", "a64", "inlining", "graph"].map((id) => all(`#${id} .same-line`).length > 0));
        facts.push(all("#dex .same-line").some((it) => it.textContent.includes("Traced.add")));
        point(all("#dex p").find((it) => it.textContent.includes("Traced.fail")));
        facts.push(all("#java .same-line").map((it) => it.textContent.replace(/[ \d]+ /, "")), all("#dex .same-pc").length);
        const passes = document.querySelector("select");
        passes.selectedIndex = 0;
        passes.dispatchEvent(new Event("change"));
        facts.push(all("#ir p").some((it) => it.textContent.includes("invoke known Traced.add")));
        facts.push(all("#graph g").length === all("#ir p").filter((it) => /^b\d/.test(it.textContent)).length);
        facts.push(all("p").filter((it) => it.textContent.includes("<script>document")).length);
        document.title = facts.join(" ");"##;
    let lit = "true true true true true true true";
    assert_eq!(
        title_after(&scratch, script),
        format!("void Traced.main(java.lang.String[]) 2 {lit} fail(1); 1 true true 3")
    );
}
