//! `check --format html`. The tests that need Chromium run only with `--ignored`.

#[cfg(unix)]
mod browser;

use std::collections::BTreeSet;

use crate::support::sandbox::Sandbox;

const PROGRAM: &str = r#"
-- file: Main.curry
import Stack
-- </div></script><img src=x onerror="document.title='run'"> &amp;
broken :: Int
broken = second [length "<b>\"&"]
-- file: Stack.curry
second :: [a] -> a
second xs = head (tail xs)

fine :: Int
fine = 1
-- file: a"<i>&/Odd.curry
odd :: String -> Int
odd s | s == "</pre><script>document.title='run'</script>" = head []
      | otherwise = absent
"#;

fn page(arguments: &[&str]) -> (Sandbox, String) {
    let sandbox = Sandbox::new(PROGRAM);
    let page =
        sandbox.run(&[&["check", "--format", "html"], arguments].concat()).expect(1, &[]).stdout;
    (sandbox, page)
}

fn attributes<'a>(page: &'a str, start: &str) -> Vec<&'a str> {
    page.split(start).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

#[test]
fn the_header_counts_what_a_baseline_hides() {
    let sandbox = Sandbox::new("broken :: Int\nbroken = head []\n");
    let options = ["check", "--baseline", "known.json"];
    sandbox.run(&[&options[..], &["--write-baseline"]].concat());
    let page = sandbox.run(&[&options[..], &["--format", "html"]].concat());
    page.expect(0, &["<title>korma: 0 warnings, 1 in the baseline</title>"]);
}

#[test]
fn every_link_stays_in_the_page_and_has_one_target() {
    let (_, page) = page(&[]);
    let (ids, links) = (attributes(&page, " id=\""), attributes(&page, " href=\""));
    assert_eq!(ids.iter().collect::<BTreeSet<_>>().len(), ids.len());
    assert!(links.len() > 5);
    for link in links {
        assert!(link.strip_prefix('#').is_some_and(|id| ids.contains(&id)), "{link}");
    }
    assert!(!page.contains("src=\"") && !page.contains("url("));
}

#[test]
fn markup_in_sources_and_paths_is_text() {
    let (_, page) = page(&[]);
    assert!(
        page.contains("&lt;/div&gt;&lt;/script&gt;&lt;img")
            && page.contains("a&quot;&lt;i&gt;&amp;/Odd")
    );
    assert_eq!(["<script", "</script", "<img"].map(|tag| page.matches(tag).count()), [1, 1, 0]);
}

#[test]
fn the_paper_s_method_shows_its_verdicts() {
    let (_, page) = page(&["--method", "paper"]);
    assert!(page.contains(">failing<") && page.contains(">total<") && !page.contains(">always<"));
}

#[test]
fn a_clean_program_gets_a_page_too() {
    let run = Sandbox::new("one :: Int\none = 1\n").run(&["--format", "html", "Main.curry"]);
    run.expect(0, &["100% proved", "Nothing to report", "</html>"]);
}

#[cfg(unix)]
mod in_chromium {
    use super::browser::{Browser, ENTER, TAB};
    use super::{PROGRAM, Sandbox, page};

    fn open() -> (Browser, Sandbox) {
        let (sandbox, page) = page(&[]);
        sandbox.write("report.html", page);
        (Browser::open(&sandbox.path("report.html")), sandbox)
    }

    #[test]
    #[ignore = "needs Chromium"]
    fn a_module_shows_its_source_as_written_with_its_answers() {
        let (browser, _sandbox) = open();
        assert_eq!((browser.visible("tbody tr").len(), browser.visible(".source").len()), (3, 0));
        browser.click("a[title='Main.curry']");
        assert_eq!(browser.visible("[data-n='2']"), [PROGRAM.lines().nth(3).unwrap()]);
        assert_eq!(browser.visible("[data-n] > .answer"), ["unproved"]);
        assert!(browser.visible("table").is_empty());
        assert_eq!(
            browser.evaluate("[document.images.length, document.title.slice(0, 5)].join()"),
            "0,korma"
        );
        browser.click("header a");
        browser.click("a[title='Stack.curry']");
        let answers = browser.visible("[data-n] > .answer");
        assert!(answers[0].starts_with("conditional: ") && answers[1] == "always", "{answers:?}");
    }

    #[test]
    #[ignore = "needs Chromium"]
    fn the_keyboard_filters_and_follows_a_chain_to_the_failing_line() {
        let (browser, _sandbox) = open();
        assert_eq!(browser.visible("article").len(), 2);
        browser.press("/SECOND");
        assert_eq!(browser.visible("output"), ["1 of 2"]);
        // Past the two lists and the box, to the place of the one warning that is left.
        browser.press(&(TAB.repeat(4) + ENTER));
        assert_eq!(browser.visible(".source h2"), ["Main.curry"]);
        while !browser.visible(":target [rel=next]").is_empty() {
            browser.press(&format!("{TAB}{ENTER}"));
        }
        assert_eq!(browser.visible(".source h2"), ["<library>/Prelude.curry"]);
        assert!(browser.visible(".said:has(:target)")[0].starts_with("head ("));
        let top = browser.evaluate(
            "document.querySelector(':target').getBoundingClientRect().top / innerHeight",
        );
        assert!((0.0..1.0).contains(&top.as_f64().unwrap()), "{top}");
    }

    #[test]
    #[ignore = "needs Chromium"]
    fn the_lists_and_the_box_filter() {
        let (browser, _sandbox) = open();
        browser.click("[name=witness]");
        assert_eq!(browser.visible("article .code"), ["warning[fails]"]);
        browser.click("[name=witness]");
        browser.click("[name=code] option:last-child");
        assert_eq!(browser.visible("article .code"), ["error[unknown-name]"]);
        browser.click("[name=module] option:nth-child(2)");
        assert_eq!(browser.visible("output"), ["0 of 2"]);
        browser.click("a[title='Main.curry']");
        browser.click("#f0 .to-list");
        assert_eq!(browser.evaluate("document.activeElement.dataset.module"), "Main");
    }

    #[test]
    #[ignore = "needs Chromium"]
    fn the_colours_follow_the_system() {
        let (browser, _sandbox) = open();
        for (scheme, is_dark) in [("dark", true), ("light", false)] {
            browser.prefer_color_scheme(scheme);
            let red = |of: &str| format!("parseInt(getComputedStyle(document.body).{of}.slice(4))");
            assert_eq!(
                browser.evaluate(&format!("{} < {}", red("backgroundColor"), red("color"))),
                is_dark
            );
        }
    }
}
