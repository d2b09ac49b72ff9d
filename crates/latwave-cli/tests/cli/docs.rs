//! Every `console` block of the README and the manual is run, and must print what it shows.

use crate::support::{Run, latwave};
use std::path::Path;

#[test]
fn console_examples_print_what_they_show() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut examples = 0;
    for page in pages
        .chain([root.join("README.md")])
        .filter(|page| page.extension().is_some_and(|kind| kind == "md"))
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks =
            text.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("$ ").skip(1)) {
            let (command, expected) = example.split_once('\n').unwrap();
            let prefixes = ["latwave ", "cargo run --release -q -- "];
            let arguments =
                prefixes.iter().find_map(|prefix| command.strip_prefix(prefix)).unwrap();
            let run = Run::from(latwave(arguments).current_dir(&root).output().unwrap());
            assert_eq!(
                (run.err + &run.out).trim(),
                expected.trim(),
                "{}: {command}",
                page.display()
            );
            examples += 1;
        }
    }
    assert!(examples >= 4);
}
