//! Every `console` block of the README and the manual is run, and must print what it shows.

use crate::support::{Folder, Run, latwave};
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

#[test]
fn each_command_of_the_gallery_draws_the_figure_that_follows_it() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let page = std::fs::read_to_string(docs.join("gallery.md")).unwrap().replace("\\\n", "");
    let commands: Vec<&str> =
        page.lines().filter_map(|line| line.strip_prefix("latwave ")).collect();
    assert_eq!(commands.len(), page.matches("![").count());
    for command in commands {
        let (folder, mut words) =
            (Folder::with(&[]), command.split_whitespace().collect::<Vec<_>>());
        let after = |flag| words.iter().position(|&word| word == flag).unwrap() + 1;
        let (trials, name) = (after("--trials"), words[after("--plot")]);
        words[trials] = "16";
        folder.succeed(&words.join(" "));
        let shown = std::fs::read_to_string(docs.join("gallery").join(name)).unwrap();
        let title = |svg: &str| svg.split("</text>").next()?.rsplit('>').next().map(str::to_owned);
        assert_eq!(title(&folder.read(name)), title(&shown));
        assert!(page.contains(&format!("](gallery/{name})")));
    }
}
