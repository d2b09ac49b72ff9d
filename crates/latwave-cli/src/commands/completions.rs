//! `latwave completions`.

use crate::failure::{Outcome, print};
use clap_complete::Shell;

#[derive(clap::Args)]
pub struct Arguments {
    shell: Shell,
}

impl Arguments {
    pub fn run(&self, mut command: clap::Command) -> Outcome {
        // The generator panics if it cannot write, as to a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "latwave", &mut script);
        print(script)
    }
}
